// The decisions that name a byte: a binary search tree that is balanced by frequency. Text then
// takes about five decisions instead of eight, and neighbouring bytes still share their statistics.
#pragma once

#include <array>
#include <numeric>

#include "coders/cm/arithmetic.hpp"
#include "coders/common.hpp"

namespace refrain::cm {

/// The node s, from 1 to 255, asks whether the byte is at least s. Its branches are 2s and 2s + 1.
class SymbolTree {
 public:
  /// Chooses a tree for `sample` and writes it, or reads one.
  template <Arithmetic Coder>
  void code_shape(Coder& coder, Bytes sample) {
    Totals totals{};
    if (Coder::encodes && sample.size() >= min_sample_size) totals = run_totals(sample);
    code_subtree(coder, totals, {.low = 0, .high = 256, .branch = root_branch}, false);
  }

  /// The branch above the root.
  static constexpr unsigned root_branch = 1;
  /// The node that a branch leads to, or 0 for a leaf.
  [[nodiscard]] unsigned node_below(unsigned branch) const { return nodes_[branch]; }
  [[nodiscard]] unsigned branch_to(unsigned byte) const { return leaf_branches_[byte]; }

 private:
  // For a smaller sample, storing a fitted tree would cost more than it saves.
  static constexpr size_t min_sample_size = 16 * KiB;
  // At b, the number of runs of the bytes below b.
  using Totals = std::array<uint64_t, 257>;

  struct Subtree {
    unsigned low, high, branch;
  };

  static Totals run_totals(Bytes sample) {
    Totals totals{};
    for (size_t i = 1; i < sample.size(); ++i) totals[sample[i] + 1U] += sample[i] != sample[i - 1] ? 1U : 0U;
    std::partial_sum(totals.begin(), totals.end(), totals.begin());
    return totals;
  }

  static unsigned best_split(const Totals& totals, Subtree tree) {
    // Every byte gets at least 1/8192 of the weight, which limits the depth of bytes that the sample lacks.
    const uint64_t floor = 1 + (totals.back() >> 13);
    const auto below = [&](unsigned byte) { return totals[byte] + (floor * byte); };
    const uint64_t ends = below(tree.low) + below(tree.high);
    unsigned split = tree.low + 1;
    while (split + 1 < tree.high && below(split) + below(split + 1) < ends) ++split;
    return split;
  }

  void code_subtree(Arithmetic auto& coder, const Totals& totals, Subtree tree, bool halved) {
    const unsigned size = tree.high - tree.low;
    if (size == 1) {
      leaf_branches_[tree.low] = static_cast<uint16_t>(tree.branch);
      return;
    }
    // A subtree with at most 1/1024 of the runs is not worth describing, so it is split evenly.
    halved = halved || size == 2 ||
             coder.code(totals[tree.high] - totals[tree.low] <= totals.back() >> 10, even_odds);
    unsigned split = tree.low + (size / 2);
    if (!halved) {
      const uint64_t offset = code_plain(coder, best_split(totals, tree) - tree.low - 1, width_of(size - 2));
      split = tree.low + 1 + static_cast<unsigned>(checked_decoded(offset, size - 2));
    }
    nodes_[tree.branch] = static_cast<uint8_t>(split);
    code_subtree(coder, totals, {.low = tree.low, .high = split, .branch = 2 * split}, halved);
    code_subtree(coder, totals, {.low = split, .high = tree.high, .branch = (2 * split) + 1}, halved);
  }

  std::array<uint8_t, 512> nodes_{};
  std::array<uint16_t, 256> leaf_branches_{};
};

}  // namespace refrain::cm
