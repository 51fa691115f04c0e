// The length of the longest suffix that also ends earlier, for a text that grows. That is the active point
// of Ukkonen's suffix tree (Köppl's thesis, 3.5.7). The edges are in one hash table, so a byte takes constant
// time, amortized and expected. It takes 40 n to 65 n bytes at its peak, while the table grows.
#pragma once

#include "io/golden_ratio.hpp"
#include "text/memory.hpp"

namespace refrain {

inline constexpr size_t first_edge_slots = 1024;

// Linear probing slows down quickly above this load.
constexpr size_t most_edges(size_t slots) { return slots / 4 * 3; }
// Every inner node but the root has two edges, or is about to get them.
constexpr size_t most_inner_nodes(size_t slots) { return (most_edges(slots) / 2) + 2; }

class RepeatedSuffix {
 public:
  /// A child has 32 bits, of which one tells leaves from inner nodes.
  static constexpr uint64_t max_text_size = (uint64_t{1} << 31) - 1;

  RepeatedSuffix() : nodes_(most_inner_nodes(first_edge_slots)), edges_(first_edge_slots) {}

  /// `text` is one byte longer than at the call before. context.memory limits the whole tree.
  size_t extend(Bytes text, const Context& context) {
    const uint8_t byte = text.back();
    // The node that the round before made. It gets its suffix link in this one.
    uint32_t unlinked = 0;
    const auto link_to = [&](uint32_t target) {
      if (unlinked != 0) nodes_[std::exchange(unlinked, 0)].suffix_link = target;
    };
    for (;; --length_, node_ = nodes_[node_].suffix_link, below_ = 0) {
      const auto start = static_cast<uint32_t>(text.size() - 1 - length_);
      __builtin_prefetch(&nodes_[nodes_[node_].suffix_link]);
      walk_down(text.subspan(start, length_));
      const uint32_t depth = nodes_[node_].depth;
      if (depth == length_) {
        link_to(node_);
        below_ = slot_of(node_, byte).child;
        if (below_ != 0) return ++length_;
        add_edge(node_, byte, leaf_flag | start, context);
        if (length_ == 0) return 0;
      } else {
        const uint8_t on_edge =
            text[(below_ >= leaf_flag ? below_ - leaf_flag : nodes_[below_].start) + length_];
        if (on_edge == byte) return ++length_;
        const uint32_t middle = node_count_++;
        nodes_[middle] = {.start = start, .depth = length_, .suffix_link = 0};
        slot_of(node_, text[start + depth]).child = middle;
        add_edge(middle, on_edge, below_, context);
        add_edge(middle, byte, leaf_flag | start, context);
        link_to(middle);
        unlinked = middle;
      }
    }
  }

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

  static uint64_t memory_for(size_t slots) {
    return (slots * sizeof(Edge)) + (most_inner_nodes(slots) * sizeof(Inner));
  }

  /// The edge, or the free slot where it belongs.
  Edge& slot_of(uint32_t parent, uint8_t byte) {
    // Keys are nearly consecutive, so a second round keeps them from falling into clusters.
    uint64_t hash = ((uint64_t{parent} << 8) | byte) * golden_multiplier;
    hash = (hash ^ (hash >> 32)) * golden_multiplier;
    auto slot = static_cast<size_t>((__uint128_t{hash} * edges_.size()) >> 64);
    while (edges_[slot].child != 0 && (edges_[slot].parent != parent || edges_[slot].byte != byte)) {
      if (++slot == edges_.size()) slot = 0;
    }
    return edges_[slot];
  }

  void add_edge(uint32_t parent, uint8_t byte, Child child, const Context& context) {
    if (++edge_count_ > most_edges(edges_.size())) grow(context);
    slot_of(parent, byte) = {.parent = parent, .child = child, .byte = byte};
  }

  void grow(const Context& context) {
    const size_t slots = edges_.size() + (edges_.size() / 2);
    require_memory(context, memory_for(slots) + (edges_.size() * sizeof(Edge)),
                   "the suffix tree of the text so far", "leave out --online");
    nodes_.resize(most_inner_nodes(slots));
    // Slots are in the order of their hashes, so this reads and writes nearly in sequence.
    const LargeArray<Edge> old = std::exchange(edges_, LargeArray<Edge>(slots));
    for (const Edge& edge : old) {
      if (edge.child != 0) slot_of(edge.parent, edge.byte) = edge;
    }
  }

  void walk_down(Bytes suffix) {
    while (suffix.size() > nodes_[node_].depth) {
      if (below_ == 0) below_ = slot_of(node_, suffix[nodes_[node_].depth]).child;
      if (below_ >= leaf_flag || nodes_[below_].depth > suffix.size()) return;
      node_ = std::exchange(below_, 0);
    }
  }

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
