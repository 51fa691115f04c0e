#include "analysis/regularities/repeated_suffix.hpp"

#include "io/golden_ratio.hpp"
#include "runtime/resources.hpp"

namespace refrain {
namespace {

constexpr size_t first_edge_slots = 1024;

// Linear probing slows down quickly above this load.
constexpr size_t most_edges(size_t slots) { return slots / 4 * 3; }
// Every inner node but the root has two edges, or is about to get them.
constexpr size_t most_inner_nodes(size_t slots) { return (most_edges(slots) / 2) + 2; }

}  // namespace

RepeatedSuffix::RepeatedSuffix() : nodes_(most_inner_nodes(first_edge_slots)), edges_(first_edge_slots) {}

uint64_t RepeatedSuffix::memory_for(size_t slots) {
  return (slots * sizeof(Edge)) + (most_inner_nodes(slots) * sizeof(Inner));
}

RepeatedSuffix::Edge& RepeatedSuffix::slot_of(uint32_t parent, uint8_t byte) {
  // Keys are nearly consecutive, so a second round keeps them from falling into clusters.
  uint64_t hash = ((uint64_t{parent} << 8) | byte) * golden_multiplier;
  hash = (hash ^ (hash >> 32)) * golden_multiplier;
  auto slot = static_cast<size_t>((__uint128_t{hash} * edges_.size()) >> 64);
  while (edges_[slot].child != 0 && (edges_[slot].parent != parent || edges_[slot].byte != byte)) {
    if (++slot == edges_.size()) slot = 0;
  }
  return edges_[slot];
}

void RepeatedSuffix::add_edge(uint32_t parent, uint8_t byte, Child child, const Context& context) {
  if (++edge_count_ > most_edges(edges_.size())) grow(context);
  slot_of(parent, byte) = {.parent = parent, .child = child, .byte = byte};
}

void RepeatedSuffix::grow(const Context& context) {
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

void RepeatedSuffix::walk_down(Bytes suffix) {
  while (suffix.size() > nodes_[node_].depth) {
    if (below_ == 0) below_ = slot_of(node_, suffix[nodes_[node_].depth]).child;
    if (below_ >= leaf_flag || nodes_[below_].depth > suffix.size()) return;
    node_ = std::exchange(below_, 0);
  }
}

size_t RepeatedSuffix::extend(Bytes text, const Context& context) {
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

}  // namespace refrain
