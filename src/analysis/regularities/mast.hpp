// The topology of the minimal augmented suffix tree: the suffix tree of the text and a sentinel, in which the
// half of every square is a node too (Köppl's thesis, 3.5.9).
//
// The thesis finds the edges to split with a structure for marked ancestors. Here a sweep over the LCP array
// holds the path to each leaf on a stack, and a binary search on that path places each square that starts at
// the leaf. A node is named by its first leaf and its depth, so sorting those pairs gives the preorder.
// O(n log n) time.
#pragma once

#include <functional>

#include "refrain/context.hpp"

namespace refrain {

struct MastNode {
  enum class Kind : uint8_t {
    /// An inner node of the suffix tree, or its root.
    branch,
    /// A node with one child, which is there only as the half of a square.
    arm,
    leaf,
  };

  /// The number of its parent in preorder. The root has -1.
  int64_t parent = 0;
  /// Its label is so many bytes from the start of its smallest suffix. That of a leaf includes the sentinel.
  uint64_t start = 0, length = 0;
  Kind kind = Kind::branch;

  bool operator==(const MastNode&) const = default;
};

/// The least that for_each_mast_node() takes besides the text.
uint64_t mast_memory(uint64_t text_size);

/// Reports in preorder, with the children of a node in sorted order.
void for_each_mast_node(Bytes text, const Context& context,
                        const std::function<void(const MastNode&)>& report);

}  // namespace refrain
