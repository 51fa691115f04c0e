// What the Lempel-Ziv algorithms need of a suffix tree (Fischer, I, Köppl and Sadakane, "Lempel-Ziv
// factorization powered by space efficient suffix trees", 2.2).
#pragma once

#include "text/suffix_tree/topology.hpp"

namespace refrain {

class SuffixTree {
 public:
  /// Leaves are asked for in batches, so that their cache misses overlap.
  static constexpr size_t batch_size = 4096;

  virtual ~SuffixTree() = default;

  [[nodiscard]] Bytes text() const { return text_; }
  [[nodiscard]] const TreeTopology& topology() const { return topology_; }

  /// The ranks of the leaves of the positions from `first` on, which is a multiple of batch_size; at most
  /// that many. This is the article's next_leaf.
  virtual void leaf_ranks(uint64_t first, std::span<uint64_t> ranks) const = 0;

  /// The string depth of an inner node, up to `limit`, in time at most proportional to the result.
  /// The leaf of `position` lies at or below the node's child `child`.
  [[nodiscard]] uint64_t string_depth(TreeTopology::Node node, TreeTopology::Node child, uint64_t position,
                                      uint64_t limit = unlimited) const {
    const uint64_t depth = topology_.short_depth(topology_.inner_id(node));
    if (depth < TreeTopology::max_short_depth || limit <= depth) return std::min(depth, limit);
    return shared(topology_.leaf_beside(node, child), position, limit);
  }

 protected:
  /// The text must outlive the tree, and not be empty.
  explicit SuffixTree(Bytes text) : text_(text) {}

  /// How many bytes, up to `limit`, the suffix of a leaf shares with the one at `position`.
  [[nodiscard]] virtual uint64_t shared(uint64_t rank, uint64_t position, uint64_t limit) const = 0;

  Bytes text_;
  TreeTopology topology_;
};

}  // namespace refrain
