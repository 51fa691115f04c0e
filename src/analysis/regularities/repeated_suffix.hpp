// The length of the longest suffix that also ends earlier, for a text that grows. That is the active point
// of Ukkonen's suffix tree (Köppl's thesis, 3.5.7). The edges are in one hash table, so a byte takes constant
// time, amortized and expected. It takes 40 n to 65 n bytes at its peak, while the table grows.
#pragma once

#include "io/pages.hpp"
#include "refrain/context.hpp"

namespace refrain {

class RepeatedSuffix {
 public:
  /// A child has 32 bits, of which one tells leaves from inner nodes.
  static constexpr uint64_t max_text_size = (uint64_t{1} << 31) - 1;

  RepeatedSuffix();

  /// `text` is one byte longer than at the call before. context.memory limits the whole tree.
  size_t extend(Bytes text, const Context& context);

  [[nodiscard]] uint64_t memory() const { return memory_for(edges_.size()); }

 private:
  /// An inner node's number, or leaf_flag plus the start of a suffix. The root, 0, is nobody's child.
  using Child = uint32_t;
  static constexpr Child leaf_flag = Child{1} << 31;

  struct Inner {
    /// Its label is `depth` bytes of the text from `start` on.
    uint32_t start, depth;
    uint32_t suffix_link;
  };
  struct [[gnu::packed]] Edge {
    uint32_t parent;
    /// 0 in a free slot.
    Child child;
    uint8_t byte;
  };

  static uint64_t memory_for(size_t slots);
  /// The edge, or the free slot where it belongs.
  Edge& slot_of(uint32_t parent, uint8_t byte);
  void add_edge(uint32_t parent, uint8_t byte, Child child, const Context& context);
  void grow(const Context& context);
  void walk_down(Bytes suffix);

  LargeArray<Inner> nodes_;
  LargeArray<Edge> edges_;
  uint32_t node_count_ = 1;
  size_t edge_count_ = 0;
  /// The repeated suffix has this length, and ends at `node_` or on an edge from it. `below_` is the child
  /// on that edge, or 0 if it has not been looked up.
  uint32_t length_ = 0;
  uint32_t node_ = 0;
  Child below_ = 0;
};

}  // namespace refrain
