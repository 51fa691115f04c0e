// The model of `runs`. A run is its byte, found by a walk down a BranchTree, and then its length. Each step
// is one choice among 16 or 8 symbols, by a score for each that is a sum of learned terms (multinomial
// logistic regression, trained by gradient descent).
//
// After a BWT, the best predictor of a byte is how often it has occurred recently. That frequency takes
// the place of the rank in a move-to-front list, and predicts better. The constants were fitted to the BWTs
// of prose and of source code; each shift of the errors is a learning rate. All are part of the format, which
// docs/formats/runs.md gives in full.
#pragma once

#include "coders/cm/grid.hpp"
#include "coders/cm/logistic.hpp"
#include "compressors/runs/branch_tree.hpp"
#include "compressors/runs/softmax.hpp"

namespace refrain::runs {

using cm::Grid;
using Sixteen = Lanes<2>;
using Eight = Lanes<1>;

/// What leads from the first byte of a run to that of the next.
struct Link {
  /// The copies after the first.
  unsigned extra;
  unsigned next;
};

/// Values of `extra` below this are symbols of their own. The others follow an escape.
inline constexpr unsigned long_extra = Eight::size - 1;
/// The most that 16 exponents can express. A longer run is split.
inline constexpr unsigned max_extra = long_extra + 65534;

/// What the model learns. It is given to the model with every number zero.
struct Tables {
  struct Node {
    /// How often each branch was taken, fading at three speeds.
    std::array<Sixteen, 3> counts;
    /// What the logarithm of the counts is multiplied by, in units of 2^-24.
    Sixteen slopes;
    Sixteen base;
  };
  /// Of the runs of one byte.
  struct Lengths {
    /// The fading mean of their logarithms, in 256ths.
    uint16_t mean;
    /// The symbol of the last.
    uint16_t last;
  };

  std::array<Node, BranchTree::max_nodes> nodes;
  Grid<Sixteen, BranchTree::max_nodes, 256> after_latest;
  Grid<Sixteen, BranchTree::max_nodes, 256> after_earlier;

  std::array<Lengths, 256> own_lengths{};
  Eight length_base;
  Grid<Eight, 16> by_mean;
  Grid<Eight, 16, 8> by_share;
  Grid<Eight, 8, 8, 2> by_last_lengths;
  Grid<Eight, 256> by_byte;

  Sixteen exponent_base;
  Grid<Sixteen, 16> exponent_by_mean;
  Grid<Sixteen, 16> exponent_by_last;
  Grid<Sixteen, 1024> digits;
};

/// Serves both directions: the encoder gives the bytes and lengths, and the decoder gets them.
template <typename Coder>
class RunModel {
 public:
  /// The most symbols that one call codes: a length, its exponent, four digits and a byte.
  static constexpr size_t max_symbols = 6 + BranchTree::max_depth;

  RunModel(Coder& coder, const BranchTree& tree, Tables& tables, unsigned first_byte)
      : coder_(coder), tree_(tree), tables_(tables), latest_(first_byte) {
    for (unsigned number = 0; number < BranchTree::max_nodes; ++number) {
      Tables::Node& node = tables.nodes[number];
      // Fading rounds down, so a count never falls below this, and always has a logarithm.
      node.counts[2] = Sixteen::all(127);
      node.slopes = Sixteen::all(10 << 20);
      for (unsigned branch = 0; branch < BranchTree::branches; ++branch)
        node.base.set(branch,
                      neutral_score + (tree.below(number, branch) == BranchTree::nothing ? ruled_out : 0));
    }
    tables.length_base = Eight::all(neutral_score);
    tables.exponent_base = Sixteen::all(neutral_score);
  }

  /// Codes the rest of the latest run, and the byte of the next.
  Link code(Link link) {
    const BranchTree::Path& path = tree_.path(link.next);
    // Neither of these depends on the other's result, so the CPU can work on both at once.
    const LengthGuess length = guess_length();
    const BranchGuess root = guess_branch(0);
    const unsigned symbol = length.choice.code(coder_, std::min(link.extra, long_extra));
    unsigned branch = root.choice.code(coder_, path.steps[0].branch);
    learn(length, symbol);
    learn(root, branch);
    const unsigned extra =
        symbol < long_extra ? symbol : long_extra - 1 + code_number(link.extra - long_extra + 1);
    remember_run(extra, symbol);

    unsigned target = tree_.below(0, branch);
    for (size_t depth = 1; target >= BranchTree::first_node; ++depth) {
      if (!Coder::encodes && target == BranchTree::nothing) [[unlikely]]
        throw_corrupt("a byte is out of range");
      const unsigned node = target - BranchTree::first_node;
      const BranchGuess lower = guess_branch(node);
      branch = lower.choice.code(coder_, path.steps[depth].branch);
      learn(lower, branch);
      // A lower node is visited less often, so more has changed between two visits.
      count(lower.node, branch, only<2, 3 * one_count>[branch], { 1, 4, 7 });
      target = tree_.below(node, branch);
    }
    earliest_ = std::exchange(earlier_, std::exchange(latest_, Coder::encodes ? link.next : target));
    return {.extra = extra, .next = latest_};
  }

 private:
  // Enough to leave a symbol only the slot that all have. It can still be coded, as after a run that was
  // split.
  static constexpr int32_t ruled_out = -20 * score_of_a_bit;
  static constexpr int32_t one_count = 1 << 18;

  struct BranchGuess {
    Tables::Node& node;
    Sixteen& after_latest;
    Sixteen& after_earlier;
    Sixteen shares;
    Choice<2> choice;
  };
  struct LengthGuess {
    Eight& by_mean;
    Eight& by_share;
    Eight& by_last_lengths;
    Eight& by_byte;
    Choice<1> choice;
  };

  static unsigned level(int value) { return std::min(static_cast<unsigned>(value) >> 8, 15U); }

  BranchGuess guess_branch(unsigned number) {
    Tables::Node& node = tables_.nodes[number];
    Sixteen& after_latest = tables_.after_latest[number][latest_];
    Sixteen& after_earlier = tables_.after_earlier[number][earlier_];
    // The byte of the latest run does not come again at once. This finds its branch, if here, without a jump.
    const BranchTree::Step leaf = tree_.path(latest_).last;
    const unsigned excluded = std::min(Sixteen::size, leaf.branch + (Sixteen::size * (leaf.node ^ number)));
    // They are centred on a usual count, 2^16.5, so that the slopes and the base learn independently.
    const Sixteen shares = (node.counts[0] + node.counts[1] + node.counts[2]).logarithms(33 * 128);
    const Sixteen scores = ((node.slopes >> 9) * shares) + node.base + after_earlier +
                           only<2, ruled_out>[excluded] + after_latest;
    return {node, after_latest, after_earlier, shares, Choice(scores)};
  }

  void learn(const BranchGuess& guess, unsigned branch) {
    const Sixteen errors = guess.choice.errors(branch);
    guess.node.slopes += ((errors >> 3) * guess.shares) >> 9;
    guess.node.base += errors >> 3;
    guess.after_latest += errors >> 1;
    guess.after_earlier += errors >> 2;
    share_ = guess.shares[branch];
  }

  static void count(Tables::Node& node, unsigned branch, const Sixteen& quickest,
                    const std::array<int, 3>& fading) {
    const Sixteen& taken = only<2, one_count / 4>[branch];
    node.counts[0] += quickest - (node.counts[0] >> fading[0]);
    node.counts[1] += taken - (node.counts[1] >> fading[1]);
    node.counts[2] += (taken >> 6) - (node.counts[2] >> fading[2]);
  }

  LengthGuess guess_length() {
    const Tables::Lengths own = tables_.own_lengths[latest_];
    Eight& by_mean = tables_.by_mean[level(own.mean * 7)];
    // The smallest count gives a share of -2436.
    Eight& by_share = tables_.by_share[level(share_ + 2560)][own.last];
    Eight& by_last_lengths = tables_.by_last_lengths[latest_length_][earlier_length_][latest_ == earliest_];
    Eight& by_byte = tables_.by_byte[latest_];
    return {by_mean, by_share, by_last_lengths, by_byte,
            Choice(tables_.length_base + by_byte + by_last_lengths + by_mean + by_share)};
  }

  void learn(const LengthGuess& guess, unsigned symbol) {
    const Eight errors = guess.choice.errors(symbol);
    tables_.length_base += errors >> 4;
    guess.by_mean += errors >> 3;
    guess.by_share += errors >> 4;
    guess.by_last_lengths += errors >> 4;
    guess.by_byte += errors >> 3;
  }

  // The root counts a run only after it has chosen the next byte. So the byte that cannot come adds nothing
  // to its node's count just then.
  void remember_run(unsigned extra, unsigned symbol) {
    const int log = cm::rough_log(extra + 1);
    const unsigned branch = tree_.path(latest_).steps[0].branch;
    // A long run counts for up to 13 in the counts that fade fastest.
    const int weight = 128 + std::min(log, 6 * 256);
    count(tables_.nodes[0], branch, only<2, one_count / 128>[branch] * weight, { 2, 5, 8 });
    Tables::Lengths& own = tables_.own_lengths[latest_];
    own = {.mean = static_cast<uint16_t>(own.mean + ((log - own.mean) >> 3)),
           .last = static_cast<uint16_t>(symbol)};
    earlier_length_ = std::exchange(latest_length_, symbol);
  }

  // A positive number: its exponent, and then the bits below the leading one, up to four at a time.
  unsigned code_number(unsigned number) {
    Sixteen& by_mean = tables_.exponent_by_mean[level(tables_.own_lengths[latest_].mean * 2)];
    Sixteen& by_last = tables_.exponent_by_last[exponent_];
    const Choice choice(tables_.exponent_base + by_mean + by_last);
    exponent_ = choice.code(coder_, width_of(number) - 1);
    const Sixteen errors = choice.errors(exponent_);
    tables_.exponent_base += errors >> 1;
    by_mean += errors >> 2;
    by_last += errors >> 2;

    unsigned leading = 1;
    for (unsigned left = exponent_; left > 0;) {
      const unsigned width = std::min(left, 4U);
      left -= width;
      Sixteen& scores = tables_.digits[((16 * leading) + exponent_) * 2654435761U >> 22];
      // A digit of fewer than four bits leaves some symbols unused, which the scores soon learn.
      const Choice digits(scores + Sixteen::all(neutral_score));
      const unsigned digit = digits.code(coder_, (number >> left) % (1U << width));
      scores += digits.errors(digit);
      leading = (leading << width) + (digit % (1U << width));
    }
    return leading;
  }

  Coder& coder_;
  const BranchTree& tree_;
  Tables& tables_;
  unsigned latest_, earlier_ = 0, earliest_ = 0;     // the bytes of the last three runs
  unsigned latest_length_ = 0, earlier_length_ = 0;  // the symbols of the last two lengths
  unsigned exponent_ = 0;                            // of the last long run
  int share_ = 0;                                    // of the branch that was taken last
};

}  // namespace refrain::runs
