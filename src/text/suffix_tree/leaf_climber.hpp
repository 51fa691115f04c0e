// The pass that LZ77 and LPF share (Fischer, I, Köppl and Sadakane, 3): each leaf, in text
// order, climbs until it meets a node that an earlier leaf has visited. That node, its witness, spells
// the longest earlier match. Every node is climbed through once, so a pass takes O(n) steps.
#pragma once

#include <array>
#include <vector>

#include "text/suffix_tree/suffix_tree.hpp"

namespace refrain {

using Witness = TreeTopology::Step;

class LeafClimber {
 public:
  explicit LeafClimber(const TreeTopology& topology) : topology_(topology), visited_(topology.inner_count()) {
    visited_.set(0);
  }

  /// For each of the leaves in turn, calls first_visit(index, id) for the inner nodes that it is the
  /// first to reach, and then arrive(index, witness).
  template <typename FirstVisit, typename Arrive>
  void climb(std::span<const uint64_t> ranks, const FirstVisit& first_visit, const Arrive& arrive) {
    for (size_t first = 0; first < ranks.size(); first += steps_.size()) {
      // The first step does not depend on other leaves, so it is taken for many, and its cache misses
      // overlap.
      const auto steps = std::span(steps_).first(std::min(steps_.size(), ranks.size() - first));
      topology_.step_up_from_leaves(ranks.subspan(first), steps);
      for (const Witness& step : steps) visited_.prefetch(step.id);
      for (size_t i = 0; i < steps.size(); ++i) {
        Witness step = steps[i];
        for (; !visited_[step.id]; step = topology_.step_up(step.node)) {
          visited_.set(step.id);
          first_visit(first + i, step.id);
        }
        arrive(first + i, step);
      }
    }
  }

 private:
  const TreeTopology& topology_;
  // The article's B_V.
  PackedBits visited_;
  // So few that what was read for the first steps is still in the nearest cache for the next.
  std::array<Witness, 64> steps_{};
};

/// Climbs from all leaves. The callbacks are those of LeafClimber, but get positions for indices.
template <typename FirstVisit, typename Arrive>
void lz77_pass(const SuffixTree& tree, const Context& context, const FirstVisit& first_visit,
               const Arrive& arrive) {
  LeafClimber climber(tree.topology());
  std::vector<uint64_t> ranks;
  for (uint64_t first = 0; first < tree.text().size(); first += ranks.size()) {
    context.poll();
    ranks.resize(std::min(SuffixTree::batch_size, tree.text().size() - first));
    tree.leaf_ranks(first, ranks);
    climber.climb(
        ranks, [&](size_t index, uint64_t id) { first_visit(first + index, id); },
        [&](size_t index, const Witness& witness) { arrive(first + index, witness); });
  }
}

}  // namespace refrain
