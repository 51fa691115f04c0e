#pragma once

#include "compressors/lz78/online_trie.hpp"
#include "io/pages.hpp"

namespace refrain::lz78 {

/// The binary and the ternary trie: node x is record x of an array, which grows in place.
/// A node's links are in one record, not in the thesis's separate arrays, so a visit is one cache miss.
///
/// A `Record` has its `symbol` and its first `child`. sibling(wanted) is where the search for another symbol
/// goes on, and set_sibling(wanted, node) sets that link.
template <typename Record>
class LinkedEdges : public AddressedByNode {
 public:
  bool descend(Walk& walk, Bytes text, Node leaf) {
    const std::span<Record> nodes = records_.span();
    for (const uint8_t symbol : text) {
      // A nonzero state is the last child that a scout examined. Children are never reordered, so the search
      // for the same symbol can resume there.
      Node child = walk.state != 0 ? static_cast<Node>(std::exchange(walk.state, 0)) : nodes[walk.node].child;
      Node previous = 0;
      while (child != 0 && nodes[child].symbol != symbol) {
        previous = child;
        child = nodes[child].sibling(symbol);
      }
      if (child == 0) {
        if (previous == 0) {
          nodes[walk.node].child = leaf;
        } else {
          nodes[previous].set_sibling(symbol, leaf);
        }
        nodes[leaf].symbol = symbol;
        return true;
      }
      walk.step(child);
    }
    return false;
  }

  void aim(Scout& scout, Bytes /*text*/) const { scout.place = records_[scout.node].child; }

  bool advance(Scout& scout, Bytes text) const {
    const auto candidate = static_cast<Node>(scout.place);
    if (candidate == 0) return false;
    const Record& record = records_[candidate];
    const uint8_t symbol = text[scout.at];
    const bool found = record.symbol == symbol;
    scout.node = select(found, candidate, scout.node);
    scout.state = select(found, Node{0}, candidate);
    scout.at += found;
    scout.place = select(found, record.child, record.sibling(symbol));
    return true;
  }

  uint64_t grow(const Growth& growth) {
    const uint64_t capacity = growth.affordable(sizeof(Record));
    records_.resize(capacity + alphabet_size + 1);
    return capacity;
  }
  void clear() { std::ranges::fill(records_, Record{}); }
  void prefetch(const Scout& scout) const { prefetch_record(records_[scout.place]); }

 private:
  LargeArray<Record> records_;
};

}  // namespace refrain::lz78
