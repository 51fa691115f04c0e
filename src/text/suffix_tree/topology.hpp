// The shape of a suffix tree as at most 4 n balanced parentheses, with rank, select and sdsl's range min-max
// tree on them (Fischer, I, Köppl and Sadakane, 2.2.1).
//
// The string depths of the inner nodes can be kept too, as far as they fit in 5 bits.
//
// The text counts as ending in a sentinel, so the leaf of rank 0 is the empty suffix.
#pragma once

#include <memory>

#include "text/packed_arrays.hpp"
#include "text/suffix_tree/suffix_stream.hpp"

namespace refrain {

class TreeTopology {
 public:
  /// The position of its opening parenthesis.
  using Node = uint64_t;
  static constexpr Node root = 0;
  // The largest value of 5 bits. Most phrases of ordinary text are shorter, and so need no slower query.
  static constexpr uint64_t max_short_depth = 31;

  /// An inner node, as it is reached from below.
  struct Step {
    Node node;
    Node child;
    /// inner_id(node).
    uint64_t id;
  };

  using Stream = std::function<void(const BatchUse<SortedSuffix>& add)>;

  TreeTopology();
  /// `stream` passes on the sorted suffixes of a text that is not empty. Without depths, short_depth() and
  /// is_deep() must not be called.
  TreeTopology(uint64_t text_size, bool with_depths, const Stream& stream);
  TreeTopology(TreeTopology&& other) noexcept;
  TreeTopology& operator=(TreeTopology&& other) noexcept;
  ~TreeTopology();
  /// The peak memory while the stream runs, and after it, besides the depths. For each byte, the first is 3
  /// bits of log and 1.125 of stack. The second is the log, 4 bits of parentheses and 6 bits of path.
  static constexpr uint64_t streaming_memory(uint64_t text_size) { return text_size * 33 / 64; }
  static constexpr uint64_t finishing_memory(uint64_t text_size) { return text_size * 13 / 8; }
  /// For each leaf, 4 bits of parentheses and 2 of navigation structures.
  static constexpr uint64_t memory(uint64_t text_size) { return text_size * 3 / 4; }
  /// What the depths add, from the start of building on.
  static constexpr uint64_t depths_memory(uint64_t text_size) { return text_size * 5 / 8; }

  [[nodiscard]] Node leaf(uint64_t rank) const;
  /// Not for the root.
  [[nodiscard]] Node parent(Node node) const;
  [[nodiscard]] Step step_up(Node child) const {
    const Node node = parent(child);
    return {.node = node, .child = child, .id = inner_id(node)};
  }
  /// step_up(leaf(rank)) for as many ranks as there are steps. Further ranks are prefetched.
  void step_up_from_leaves(std::span<const uint64_t> ranks, std::span<Step> steps) const;
  /// The child of `ancestor` that is `leaf` or lies above it. This stands in for a level ancestor
  /// query, which sdsl lacks.
  [[nodiscard]] Node child_toward(Node ancestor, Node leaf) const;
  /// The highest node that is `leaf` or lies above it, but not above the other leaf.
  [[nodiscard]] Node branch_toward(Node other_leaf, Node leaf) const;

  /// The ranks of the first and last leaves at or below a node.
  [[nodiscard]] uint64_t first_leaf(Node node) const;
  [[nodiscard]] uint64_t last_leaf(Node node) const;
  /// The rank of a leaf below `parent` but not below its child `child`.
  [[nodiscard]] uint64_t leaf_beside(Node parent, Node child) const;

  [[nodiscard]] uint64_t inner_count() const;
  /// Numbers the inner nodes in preorder, the root with 0.
  [[nodiscard]] uint64_t inner_id(Node node) const;
  /// The string depth of the inner node with this id, or max_short_depth if that is less.
  [[nodiscard]] uint64_t short_depth(uint64_t id) const { return short_depths_[id]; }
  /// Whether the depth may be more than short_depth().
  [[nodiscard]] bool is_deep(uint64_t id) const { return short_depth(id) == max_short_depth; }

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
  PackedIntegers short_depths_;
};

}  // namespace refrain
