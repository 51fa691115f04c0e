// Predicts each decision of a byte from the bytes before it, in the manner of Mahoney's PAQ: bit histories
// in many contexts and two matches, weighed by a Network. Time is linear.
//
// A byte's contexts are known only once the byte before is decoded, and each then costs a cache miss. So the
// two halves of the text are *lanes* that take turns with one model: one works while the slots of the other
// are on their way. All constants in this folder are part of the format, which docs/formats/mix2.md gives.
#pragma once

#include "coders/cm/slot_table.hpp"
#include "compressors/mix2/bit_history.hpp"
#include "compressors/mix2/decision_tree.hpp"
#include "compressors/mix2/match.hpp"
#include "compressors/mix2/network.hpp"
#include "refrain/context.hpp"

namespace refrain::mix2 {

// Each byte can claim a new slot in every context. A small text gets room for most of them, and a large one
// five times its size, which keeps the blocks of level 9 within their stated memory.
inline size_t slot_table_size(uint64_t size) {
  return std::clamp(64 * size, 64 * KiB, std::clamp(5 * size, 16 * MiB, 256 * MiB));
}
inline size_t match_table_entries(uint64_t size) { return std::clamp(size / 8, 16 * KiB, 8 * MiB); }

/// `Contexts` is TextContexts or BinaryContexts. `Text` is Bytes for encoding, and MutableBytes for decoding.
template <typename Contexts, typename Text>
class Model {
 public:
  static uint64_t memory(uint64_t size) {
    return slot_table_size(size) + (match_count * match_table_entries(size) * sizeof(uint32_t)) +
           (2 * sizeof(Learned));
  }

  Model(Text text, const DecisionTree& tree, bool two_lanes)
      : text_(text),
        tree_(tree),
        table_(slot_table_size(text.size())),
        positions_(match_count * match_table_entries(text.size())),
        learned_(two_lanes ? 2 : 1),
        lanes_(make_lanes(two_lanes ? text.size() / 2 : text.size())) {
    for (Learned& learned : learned_) set_priors(learned);
    for (Lane& lane : lanes_) start_byte(lane);
  }

  /// Codes at least the first `wanted` bytes.
  void operator()(cm::Arithmetic auto& coder, size_t wanted, const Context& context) {
    const auto finished = [&](const Lane& lane) {
      return lane.position >= std::clamp(wanted, lane.start, lane.end);
    };
    size_t reported = 0;
    for (size_t turn = 0; !finished(lanes_[0]) || !finished(lanes_[1]); ++turn) {
      if (turn % turns_between_polls == 0) {
        const size_t coded = lanes_[0].position + lanes_[1].position - lanes_[1].start;
        report_work(context, coded - std::exchange(reported, coded));
        network_.set_pace(coded);
      }
      Lane& lane = lanes_[turn % 2];
      if (lane.position < lane.end) take_turn(coder, lane, lanes_[1 - (turn % 2)].position);
    }
  }

 private:
  static constexpr size_t hashed_count = Contexts::hashed_count;
  static constexpr size_t direct_count = Contexts::direct_count;
  static constexpr size_t context_count = hashed_count + direct_count;
  static constexpr size_t match_count = 2;
  // Four histories pick a set of weights by their confidence.
  static constexpr size_t quartet_count = context_count / 4;
  static constexpr size_t turns_between_polls = 1024;

  template <typename Type>
  using By256 = std::array<Type, 256>;

  // Each lane has its own, since the halves of a text may differ in kind.
  struct Learned {
    std::array<By256<Input>, context_count> after_history;
    std::array<std::array<std::array<Input, 3>, Match::state_count>, match_count> after_match{};
    std::array<By256<By256<BitHistory>>, direct_count> direct_histories;
    // By the strength of the far match, and by what both matches say.
    std::array<Row, 8 * 3 * 3> by_match;
    By256<Row> by_node;
    By256<Row> by_byte;
    // Apart for the root, the rest of its group, and the other groups.
    By256<std::array<Row, 3>> by_situation;
    std::array<By256<Row>, quartet_count> by_confidence;
  };

  struct Lane {
    size_t start = 0;
    size_t end = 0;
    size_t position = 0;
    std::array<Match, match_count> matches;
    Contexts contexts{};
    unsigned node = DecisionTree::root;
    std::array<uint64_t, hashed_count> hashes{};
  };

  // A history starts at the odds of its counts, a match at four to one, and every weight at about a fifth.
  static void set_priors(Learned& learned) {
    for (size_t history = 0; history < histories.counts.size(); ++history) {
      const auto log_of = [&](size_t bit) {
        return cm::rough_log((5 * histories.counts[history].of[bit]) + 2);
      };
      for (auto& inputs : learned.after_history)
        inputs[history] = static_cast<Input>((log_of(1) - log_of(0)) * (input_unit / 256));
    }
    for (auto& states : learned.after_match)
      states.fill({0, static_cast<Input>(-2 * input_unit), 2 * input_unit});
    for (Row& row : learned.by_match) row = Row::all(weight_unit / 128 * 25);
  }

  std::array<Lane, 2> make_lanes(size_t middle) {
    const size_t entries = positions_.size() / match_count;
    const auto match = [&](size_t i) {
      return Match(text_, positions_.span().subspan(i * entries, entries), Contexts::match_orders[i]);
    };
    const auto lane = [&](size_t start, size_t end) {
      return Lane{.start = start, .end = end, .position = start, .matches = {match(0), match(1)}};
    };
    return {lane(0, middle), lane(middle, text_.size())};
  }

  static uint64_t slot_hash(const Lane& lane, size_t i) {
    return (lane.hashes[i] + lane.node) * golden_multiplier;
  }

  void start_byte(Lane& lane) {
    lane.node = DecisionTree::root;
    const auto values = lane.contexts.hashed((lane.matches[1].expected() << 9) + lane.matches[0].expected());
#pragma GCC unroll 16
    for (size_t i = 0; i < hashed_count; ++i) lane.hashes[i] = cm::spread(values[i]) + (i << 8);
    // The first context is short, so its latest bits matter most. The other lane must not mix in its own.
    lane.hashes[0] += lane.start << 16;
  }

  void finish_byte(Lane& lane, uint8_t byte, size_t frontier) {
    if constexpr (std::same_as<Text, MutableBytes>) text_[lane.position] = byte;
    const Bytes past = text_.subspan(lane.start, ++lane.position - lane.start);
#pragma GCC unroll 2
    for (Match& match : lane.matches) {
      match.follow(lane.position, frontier);
      if (past.size() >= Match::compared) match.aim(lane.position);
    }
    lane.contexts.update(past);
    start_byte(lane);
  }

  // Codes the decisions of one group of the tree, and prefetches the slots of the next.
  void take_turn(cm::Arithmetic auto& coder, Lane& lane, size_t frontier) {
    if (lane.node == DecisionTree::root) {
      for (Match& match : lane.matches) match.look_up(lane.position);
    }
    lane.node = code_group(coder, lane);
    if (lane.node >= DecisionTree::first_leaf) finish_byte(lane, static_cast<uint8_t>(lane.node), frontier);
#pragma GCC unroll 16
    for (size_t i = 0; i < hashed_count; ++i) table_.prefetch(slot_hash(lane, i));
  }

  // Returns the node or leaf at which the group is left.
  template <cm::Arithmetic Coder>
  unsigned code_group(Coder& coder, const Lane& lane) {
    Learned& learned = learned_[lane.start > 0 ? 1 : 0];
    std::array<cm::Slot*, hashed_count> slots{};
    std::array<By256<BitHistory>*, direct_count> rows{};
#pragma GCC unroll 16
    for (size_t i = 0; i < hashed_count; ++i) slots[i] = &table_.find(slot_hash(lane, i));
    const auto& [near, far] = lane.matches;
    const auto& actual = tree_.path(Coder::encodes ? DecisionTree::first_leaf + text_[lane.position] : 0);
    const std::array expected{&tree_.path(near.expected()), &tree_.path(far.expected())};
    const std::array after_match{&learned.after_match[0][near.state()], &learned.after_match[1][far.state()]};
    const unsigned first_match_set = 9 * (far.strength() / 4);
    const auto direct = lane.contexts.direct();
    const uint8_t last_byte = direct[1];
    for (size_t i = 0; i < direct_count; ++i) rows[i] = &learned.direct_histories[i][direct[i]];
    auto& by_situation = learned.by_situation[lane.contexts.situation()];
    size_t tier = lane.node == DecisionTree::root ? 0 : 2;

    for (unsigned node = lane.node;; tier = std::max<size_t>(tier, 1)) {
      const DecisionTree::Node& fork = tree_.node(node);
      const size_t place = fork.place;
      const std::array<unsigned, match_count> votes{(*expected[0])[node], (*expected[1])[node]};
      const auto history = [&](size_t i) -> BitHistory& {
        return i < hashed_count ? (*slots[i])[place] : (*rows[i - hashed_count])[node];
      };
      std::array<Input*, context_count + match_count> inputs{};
      std::array<size_t, context_count> seen{};
      std::array<size_t, quartet_count> confidence{};
#pragma GCC unroll 16
      for (size_t i = 0; i < context_count; ++i) {
        seen[i] = history(i);
        inputs[i] = &learned.after_history[i][seen[i]];
        if (i / 4 < quartet_count)
          confidence[i / 4] = (4 * confidence[i / 4]) + histories.confidence[seen[i]];
      }
      for (size_t i = 0; i < match_count; ++i) inputs[context_count + i] = &(*after_match[i])[votes[i]];
      std::array<Row*, 4 + quartet_count> sets{&learned.by_match[first_match_set + (3 * votes[1]) + votes[0]],
                                               &learned.by_node[node], &learned.by_byte[last_byte],
                                               &by_situation[tier]};
      for (size_t i = 0; i < quartet_count; ++i) sets[4 + i] = &learned.by_confidence[i][confidence[i]];

      const bool bit = network_.code(coder, actual[node] == 2, inputs, sets);
      const auto& next = histories.next[bit ? 1 : 0];
#pragma GCC unroll 16
      for (size_t i = 0; i < context_count; ++i) history(i) = next[seen[i]];
      node = fork.children[bit ? 1 : 0];
      if (node >= DecisionTree::first_leaf || tree_.node(node).place == 0) return node;
    }
  }

  Text text_;
  const DecisionTree& tree_;
  cm::SlotTable table_;
  LargeArray<uint32_t> positions_;
  LargeArray<Learned> learned_;
  Network network_;
  std::array<Lane, 2> lanes_;
};

}  // namespace refrain::mix2
