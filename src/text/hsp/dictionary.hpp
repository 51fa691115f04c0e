// The names of all truncated HSP trees of one text (Köppl's thesis, 4.3.2 and 4.5.1). Equal subtrees are
// one node, so a tree is just its root, and trees share what they have in common. The reverse dictionary
// is an AVL tree through the nodes themselves: O(log n) comparisons a look-up, and no memory outside.
// The thesis has a search structure for leaves that reads their bytes only once; here each comparison may.
//
// The thesis takes a leaf's surname from the discarded nodes below it. Here it is the leaf for the
// primitive root of its bytes, which groups the same runs and depends on nothing but the name.
#pragma once

#include <array>

#include "text/hsp/text_space.hpp"

namespace refrain::hsp {

struct Node {
  /// Of the string that it generates.
  uint64_t length = 0;
  /// The string is a power of this node's. If it is no repetition, that is the node itself.
  const Node* surname = nullptr;
  union {
    /// The third may be null.
    std::array<const Node*, 3> slots{};
    const uint8_t* first_byte;
  };
  std::array<Node*, 2> links{};
  /// Its name in the alphabet reduction, which must not depend on addresses.
  uint32_t serial = 0;
  /// 0 for a leaf (an eta-node).
  uint8_t height = 0;
  int8_t balance = 0;

  [[nodiscard]] bool is_leaf() const { return height == 0; }
  [[nodiscard]] Bytes bytes() const { return {first_byte, length}; }
  [[nodiscard]] std::span<const Node* const> children() const {
    return std::span(slots).first(slots[2] == nullptr ? 2 : 3);
  }
};

/// A position in the string of a tree. The empty string has no root.
struct Place {
  const Node* root = nullptr;
  uint64_t offset = 0;
};

class Dictionary {
 public:
  /// With several `trees`, a hash of each rule chooses the search tree that holds it. That makes a look-up
  /// faster, at a pointer for each tree, and changes neither the names nor the worst case.
  explicit Dictionary(TextSpace& space, size_t trees = 1) : space_(space), trees_(trees) {}

  /// If the bytes are `lasting`, a new leaf points to them; otherwise to a copy.
  const Node* leaf(Bytes bytes, bool lasting);
  /// Of two or three nodes of one height.
  const Node* parent(std::span<const Node* const> children);

  [[nodiscard]] uint64_t size() const { return size_; }

 private:
  struct SearchTree {
    Node* root;
  };

  /// The node that equals `wanted`. If it is new, it has no surname yet.
  Node* find_or_add(const Node& wanted);

  TextSpace& space_;
  LargeArray<SearchTree> trees_;
  uint64_t size_ = 0;
};

}  // namespace refrain::hsp
