// Models bytes as runs: it codes the byte, and then how many more times it repeats. The time is proportional
// to the number of runs, and grows only logarithmically with their lengths.
//
// After a BWT, the best predictor is how often each byte has occurred recently, measured over several time
// spans. Contexts of order 1 and 2 add long-term statistics, and do most of the work on other data.
//
// The constants were fitted to the BWTs of prose and of source code. All are part of the format,
// which docs/formats/cm.md gives in full.
#pragma once

#include "coders/cm/fading_counts.hpp"
#include "coders/cm/grid.hpp"
#include "coders/cm/logistic.hpp"
#include "coders/cm/symbol_tree.hpp"
#include "simd/compare.hpp"

namespace refrain::cm {

/// The large tables, whose contexts are pairs of bytes. All streams share them.
struct PairTables {
  Grid<Counter, 4096, 256> after_latest;
  Grid<Counter, 4096, 256> under_leaders;
  Grid<Counter, 65536, 4> length_after_latest;
  Grid<Counter, 65536, 4> length_under_leader;
};

/// The state of one stream. It starts as zero bytes.
class ByteModel {
 public:
  /// The encoder reads `bytes`, and the decoder fills them.
  template <Arithmetic Coder>
  void code(Coder& coder, PairTables& pairs, auto bytes) {
    for (size_t offset = 0; offset < bytes.size(); offset += run_piece_size) {
      const auto piece = bytes.subspan(offset, std::min(run_piece_size, bytes.size() - offset));
      start(coder, piece);
      for (size_t i = 0; i < piece.size();) {
        const Bytes rest = piece.subspan(i + 1);
        Run run{};
        if (Coder::encodes)
          run = {piece[i], static_cast<uint32_t>(simd::short_common_prefix(rest, piece.subspan(i)))};
        // Only at the start of a piece can a run have the same byte as the last.
        run.byte = code_byte(coder, pairs, run.byte, i == 0);
        const Shares shares = shares_of(run.byte);
        run.extra = code_extra(coder, pairs, run, static_cast<uint32_t>(rest.size()), shares);
        remember(run, shares);
        if constexpr (!Coder::encodes)
          std::ranges::fill(piece.subspan(i, run.extra + 1), static_cast<uint8_t>(run.byte));
        i += run.extra + 1;
      }
    }
  }

 private:
  static constexpr size_t spans = 3;
  // A length takes 8 unary steps and then at most 21 doublings to reach the size of a piece.
  static constexpr size_t max_steps = 32;
  using Weights = std::array<Weight, 7>;
  /// The log odds of a byte in each span of time.
  using Shares = std::array<int, spans>;

  struct Run {
    unsigned byte;
    /// The copies after the first.
    uint32_t extra;
  };
  struct Path {
    std::array<uint16_t, 256> branches;
    size_t size;
  };
  struct Lengths {
    uint8_t last, before_last;
    int16_t mean_log;
  };

  // A batch is cut into pieces of this size and no run crosses them, which limits the steps to code a length.
  static constexpr size_t run_piece_size = 16 * MiB;
  // Lengths are unary up to here, and then go by powers of two.
  static constexpr unsigned unary_steps = 8;

  struct Span {
    unsigned fading;  // it remembers about 2^fading runs
    uint32_t prior;   // added to each count, in 256ths of an occurrence
    uint32_t length_boost;
  };
  static constexpr std::array<Span, 3> time_spans{{{3, 11, 20}, {6, 2, 8}, {8, 2, 5}}};

  static unsigned pair_row(unsigned first, unsigned second) {
    return ((256 * first) + second) * 2654435761U >> 20;
  }

  static unsigned length_class(uint32_t extra) {
    return extra < 4 ? extra : extra < 8 ? 2 + (extra / 2) : std::min(15U, 2 + width_of(extra));
  }

  static size_t sixteen_levels(int log) { return static_cast<size_t>(std::clamp(log >> 8, 0, 15)); }

  void start(Arithmetic auto& coder, Bytes sample) {
    if (runs_ > 0) return;
    tree_.code_shape(coder, sample);
    for (size_t i = 0; i < byte_weights_.size(); ++i)
      byte_weights_[i].add((i < spans ? 7 : 3) * Weight::unit / 32);
    for (Weights& weights : step_weights_) {
      for (Weight& weight : std::span(weights).first(4)) weight.add(6 * Weight::unit / 32);
    }
  }

  unsigned code_byte(Arithmetic auto& coder, PairTables& pairs, unsigned byte, bool may_repeat) {
    const unsigned latest = latest_;
    const unsigned before_latest = before_latest_;
    const unsigned latest_branch = tree_.branch_to(latest);
    auto& order1 = after_byte_[latest];
    auto& order2 = pairs.after_latest[pair_row(latest, before_latest)];
    auto& local = pairs.under_leaders[pair_row(leader_, runner_up_)];
    auto& by_novelty = by_novelty_[novelties_ % 64][std::min(last_class_, 3U)];
    const int rate = learning_rate(44, runs_);
    std::array<uint32_t, spans> priors{};
    std::array<uint32_t, spans> excluded{};
    for (size_t k = 0; k < spans; ++k) {
      priors[k] = counts_[k].unit() * time_spans[k].prior >> 8;
      excluded[k] = counts_[k][latest_branch];
    }
    const int log_prior = rough_log(priors[0]);

    // Whether the bytes of the last two runs lie below the current node. The byte of the last run cannot
    // occur again at once, so its count is excluded.
    unsigned above_latest = may_repeat ? 0 : 1;
    unsigned above_before = 1;
    size_t depth = 0;
    unsigned branch = SymbolTree::root_branch;
    for (unsigned node = tree_.node_below(branch); node != 0; node = tree_.node_below(branch)) {
      // 0 for elsewhere, 1 for the left and 2 for the right.
      const unsigned latest_side = above_latest << unsigned{latest >= node};
      const unsigned before_side = above_before << unsigned{before_latest >= node};
      bool bit = latest < node;
      if ((above_latest & unsigned{latest_branch / 2 == node}) == 0) {
        std::array<int, spans> left{};
        std::array<int, spans> right{};
        for (size_t k = 0; k < spans; ++k) {
          left[k] = rough_log(counts_[k][2 * node] + priors[k] - (excluded[k] * (latest_side & 1)));
          right[k] = rough_log(counts_[k][(2 * node) + 1] + priors[k] - (excluded[k] * (latest_side >> 1)));
        }
        auto& [quick, steady] = order1[node];
        uint8_t& history = node_histories_[node];
        bit = mix<7, 3>(coder, byte >= node,
                        {right[0] - left[0], right[1] - left[1], right[2] - left[2], quick.evidence(),
                         steady.evidence(), order2[node].evidence(), local[node].evidence()},
                        byte_weights_, node_weights_[node][above_latest], rate,
                        {{{by_counts_[before_side][sixteen_levels(right[0] - log_prior)]
                                     [sixteen_levels(left[0] - log_prior)],
                           4},
                          {by_node_history_[node][history], 5},
                          {by_novelty[latest_side][before_side], 6}}});
        quick.update<3>(bit);
        steady.update<6>(bit);
        order2[node].update<5>(bit);
        local[node].update<5>(bit);
        history = static_cast<uint8_t>(((2U * history) + bit) % 8);
      }
      above_latest = (latest_side >> unsigned{bit}) & 1;
      above_before = (before_side >> unsigned{bit}) & 1;
      branch = (2 * node) + bit;
      path_.branches[depth++] = static_cast<uint16_t>(branch);
    }
    path_.size = depth;
    // The branches of node s end in the bytes s - 1 and s.
    return (branch - 1) / 2;
  }

  uint32_t code_long_extra(Arithmetic auto& coder, uint32_t extra, unsigned exponent) {
    uint32_t leading = 1;
    unsigned position = exponent;
    while (position > 0 && leading < long_bits_[exponent].size()) {
      Counter& counter = long_bits_[exponent][leading];
      const bool bit = coder.code(bit_at(extra, --position), counter.probability());
      counter.update<7>(bit);
      leading = (2 * leading) + bit;
    }
    return (leading << position) + static_cast<uint32_t>(code_plain(coder, extra, position));
  }

  uint32_t code_extra(Arithmetic auto& coder, PairTables& pairs, Run run, uint32_t max_extra,
                      const Shares& shares) {
    const Lengths own = lengths_[run.byte];
    auto& order1 = pairs.length_after_latest[(256 * run.byte) + latest_];
    auto& local = pairs.length_under_leader[(256 * run.byte) + leader_];
    auto& by_last_classes = by_last_classes_[std::min(last_class_, 7U)][std::min(class_before_, 7U)];
    const size_t short_share = sixteen_levels(shares[0] + 2048);
    const size_t long_share = sixteen_levels(shares[2] + 3072);
    const int rate = learning_rate(29, runs_);

    uint32_t reached = 0;
    for (unsigned step = 0;; ++step) {
      const uint32_t next = step < unary_steps ? reached + 1 : 2 * reached;
      if (next > max_extra) break;
      const unsigned early = std::min(step, 3U);
      const bool goes_on =
          mix<7, 4>(coder, run.extra >= next,
                    {order1[early].evidence(), local[early].evidence(), by_step_[step].evidence(),
                     own.mean_log - 256, mean_log_ - 256, shares[0] + 512, shares[1] + 768},
                    step_weights_[step], class_weights_[early][std::min(last_class_, 5U)], rate,
                    {{{by_byte_[run.byte][step], 8},
                      {by_last_classes[step], 13},
                      {by_own_classes_[step][own.last][own.before_last], 8},
                      {by_shares_[step][short_share][long_share], 6}}});
      order1[early].update<5>(goes_on);
      local[early].update<5>(goes_on);
      by_step_[step].update<5>(goes_on);
      if (!goes_on) break;
      reached = next;
    }
    if (reached < unary_steps) return reached;
    return static_cast<uint32_t>(
        checked_decoded(code_long_extra(coder, run.extra, width_of(reached) - 1), max_extra));
  }

  [[nodiscard]] Shares shares_of(unsigned byte) const {
    Shares shares{};
    for (size_t k = 0; k < spans; ++k) {
      const uint32_t prior = counts_[k].unit() / 8;
      const uint32_t count = counts_[k][tree_.branch_to(byte)];
      shares[k] = rough_log(count + prior) - rough_log(counts_[k][SymbolTree::root_branch] - count + prior);
    }
    return shares;
  }

  void remember(Run run, const Shares& shares) {
    const int log_length = rough_log(run.extra + 1);
    const auto surprise = static_cast<uint32_t>(std::max(0, -shares[1] - 768));
    // A long run or a rare byte suggests that the context has changed, so the past fades faster.
    const uint32_t pace =
        256 + (static_cast<uint32_t>(std::min(log_length, 1024)) * 71 >> 6) + (surprise * 151 >> 6);
    std::array<uint32_t, spans> amounts{};
    for (size_t k = 0; k < spans; ++k) {
      amounts[k] =
          counts_[k].amount(static_cast<uint32_t>(std::min(log_length, 1536)) * time_spans[k].length_boost);
      counts_[k].add(SymbolTree::root_branch, amounts[k]);
    }
    for (const unsigned branch : std::span(path_.branches).first(path_.size)) {
      for (size_t k = 0; k < spans; ++k) counts_[k].add(branch, amounts[k]);
    }
    for (size_t k = 0; k < spans; ++k) counts_[k].fade(time_spans[k].fading, k + 1 < spans ? pace : 256);

    const auto count = [&](unsigned byte) { return counts_[1][tree_.branch_to(byte)]; };
    if (count(run.byte) > count(leader_)) {
      runner_up_ = std::exchange(leader_, run.byte);
    } else if (run.byte != leader_ && count(run.byte) > count(runner_up_)) {
      runner_up_ = run.byte;
    }
    const unsigned novelty = unsigned{run.byte != before_latest_} * (1U + (surprise > 0) + (surprise > 768));
    novelties_ = (4 * novelties_) + novelty;
    before_latest_ = std::exchange(latest_, run.byte);
    class_before_ = std::exchange(last_class_, length_class(run.extra));
    mean_log_ += (log_length - mean_log_) >> 2;
    Lengths& own = lengths_[run.byte];
    own = {.last = static_cast<uint8_t>(last_class_),
           .before_last = own.last,
           .mean_log = static_cast<int16_t>(own.mean_log + ((log_length - own.mean_log) >> 2))};
    ++runs_;
  }

  // What has been seen.
  SymbolTree tree_;
  uint64_t runs_ = 0;
  std::array<FadingCounts, spans> counts_;
  Path path_{};
  unsigned latest_ = 0, before_latest_ = 0;
  unsigned leader_ = 0, runner_up_ = 0;  // the most frequent bytes of the middle span
  unsigned novelties_ = 0;               // two bits for each of the last runs
  unsigned last_class_ = 0, class_before_ = 0;
  int mean_log_ = 0;
  std::array<Lengths, 256> lengths_{};
  std::array<uint8_t, 256> node_histories_{};

  // For the byte.
  Grid<Counter, 256, 256, 2> after_byte_;
  Weights byte_weights_;
  Grid<Weights, 256, 2> node_weights_;
  Grid<Weight, 3, 16, 16> by_counts_;
  Grid<Weight, 256, 8> by_node_history_;
  Grid<Weight, 64, 4, 3, 3> by_novelty_;

  // For the length.
  Grid<Counter, max_steps> by_step_;
  Grid<Weights, max_steps> step_weights_;
  Grid<Weights, 4, 6> class_weights_;
  Grid<Weight, 256, max_steps> by_byte_;
  Grid<Weight, 8, 8, max_steps> by_last_classes_;
  Grid<Weight, max_steps, 16, 16> by_own_classes_;
  Grid<Weight, max_steps, 16, 16> by_shares_;
  Grid<Counter, max_steps, 32> long_bits_;
};

}  // namespace refrain::cm
