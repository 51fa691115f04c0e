// Predicts each bit of a byte from the bytes before it, in the manner of Mahoney's PAQ: bit histories
// in several contexts and two matches, weighed by logistic mixing. Time is linear, about a microsecond
// a byte. All constants here and in the match model are part of the format, which docs/formats/mix.md gives.
#pragma once

#include "coders/cm/hashing.hpp"
#include "coders/cm/logistic.hpp"
#include "coders/cm/slot_table.hpp"
#include "compressors/mix/match_model.hpp"

namespace refrain::mixing {

/// The last bits that were seen in a context, up to seven, behind a leading one; 0 before any.
using BitHistory = uint8_t;

constexpr BitHistory remember(BitHistory history, bool bit) {
  const unsigned longer = (2 * (history == 0 ? 1U : history)) + (bit ? 1 : 0);
  return static_cast<BitHistory>(longer > 0xFF ? longer | 0x80 : longer);
}

class OrderModel {
 public:
  static uint64_t memory(uint64_t size) {
    return table_size(size) + (2 * match_entries(size) * sizeof(uint32_t)) + sizeof(Learned);
  }

  /// For a block of `size` bytes.
  explicit OrderModel(uint64_t size)
      : table_(table_size(size)),
        matches_{MatchModel(match_entries(size), short_order), MatchModel(match_entries(size), long_order)} {}

  /// Codes the byte that follows `past`. When decoding, `byte` is ignored.
  uint8_t code(cm::Arithmetic auto& coder, Bytes past, uint8_t byte) {
    if (!past.empty()) look_back(past);
    const int rate = cm::learning_rate(32, past.size());
    unsigned partial = 1;
    for (unsigned position = 8; position > 0;) {
      find_slots(partial);
      for (unsigned node = 1; node < 16;) {
        --position;
        const unsigned bit =
            code_bit(coder, cm::bit_at(byte, position), partial, node, position, rate) ? 1 : 0;
        partial = (2 * partial) + bit;
        node = (2 * node) + bit;
      }
    }
    return static_cast<uint8_t>(partial);
  }

 private:
  static constexpr size_t context_count = 8;
  static constexpr size_t match_count = 2;
  static constexpr unsigned short_order = 4;
  static constexpr unsigned long_order = 12;
  static constexpr size_t input_count = context_count + 1 + match_count;
  using Weights = std::array<cm::Weight, input_count>;

  // A finer probability than cm::Counter, for contexts that are met all the time.
  class Estimate {
   public:
    [[nodiscard]] int log_odds() const {
      return cm::stretch_table[static_cast<unsigned>((level_ >> 16) + 2048)];
    }
    void update(bool bit) { level_ += ((bit ? (1 << 27) - 1 : -(1 << 27)) - level_) >> 8; }

   private:
    int32_t level_ = 0;
  };

  struct Learned {
    std::array<std::array<Estimate, 256>, context_count> after_history;
    std::array<std::array<cm::Counter, 256>, 256> after_byte;
    std::array<std::array<std::array<Estimate, 2>, MatchModel::state_count>, match_count> after_match;
    std::array<Weights, 5 * 5 * 2> by_confidence;
    std::array<Weights, 256> by_partial;
    std::array<cm::Weight, 256> bias;
  };

  // Each byte can claim new slots, so the table grows with the block. The cap bounds the memory for decoding.
  static size_t table_size(uint64_t size) {
    return std::bit_ceil(std::clamp(16 * size, 64 * KiB, 256 * MiB));
  }
  static size_t match_entries(uint64_t size) { return std::bit_ceil(std::clamp(size / 4, 4 * KiB, 8 * MiB)); }
  static uint64_t scramble(uint64_t value) { return cm::spread(value) * golden_multiplier; }

  void look_back(Bytes past) {
    const uint8_t byte = past.back();
    older_ = (older_ << 8) | (recent_ >> 56);
    recent_ = (recent_ << 8) | byte;
    const bool letter = ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z') || byte == '_';
    if (letter) {
      word_ = (word_ + byte) * golden_multiplier;
    } else if (word_ != 0) {
      last_word_ = std::exchange(word_, 0);
    }
    matches_[0].update(past, scramble(cm::latest(recent_, short_order)));
    matches_[1].update(past, scramble(recent_ + scramble(cm::latest(older_, long_order - 8))));
    // Four orders, two of words, one that skips the last byte, and what the matches expect.
    contexts_ = {cm::latest(recent_, 2),
                 cm::latest(recent_, 3),
                 cm::latest(recent_, 4),
                 cm::latest(recent_, 6),
                 word_ != 0 ? word_ : recent_ & 0xFF00FFFF00,
                 word_ + (3 * last_word_) + byte,
                 recent_ & 0xFFFF00,
                 (matches_[1].expected() << 17) + (matches_[0].expected() << 8) + byte};
    for (size_t i = 0; i < context_count; ++i) contexts_[i] = scramble(contexts_[i]) + (i << 8);
  }

  // A slot serves four bits of a byte, so a byte takes two cache misses in each context.
  void find_slots(unsigned partial) {
    std::array<uint64_t, context_count> hashes{};
    for (size_t i = 0; i < context_count; ++i) table_.prefetch(hashes[i] = scramble(contexts_[i] + partial));
    for (size_t i = 0; i < context_count; ++i) slots_[i] = &table_.find(hashes[i]);
  }

  bool code_bit(cm::Arithmetic auto& coder, bool bit, unsigned partial, unsigned node, unsigned position,
                int rate) {
    Learned& learned = learned_[0];
    std::array<int, input_count> inputs{};
    std::array<BitHistory, context_count> histories{};
    size_t known_orders = 0;
    for (size_t i = 0; i < context_count; ++i) {
      histories[i] = (*slots_[i])[node - 1];
      inputs[i] = histories[i] != 0 ? learned.after_history[i][histories[i]].log_odds() : 0;
      if (i < 4) known_orders += histories[i] != 0 ? 1U : 0U;
    }
    cm::Counter& after_byte = learned.after_byte[recent_ & 0xFF][partial];
    inputs[context_count] = after_byte.evidence();
    std::array<Estimate*, match_count> after_match{};
    for (size_t i = 0; i < match_count; ++i) {
      const unsigned expected = matches_[i].expected() >> position;
      if (expected >> 1 != partial) continue;
      after_match[i] = &learned.after_match[i][matches_[i].state()][expected & 1];
      inputs[context_count + 1 + i] = after_match[i]->log_odds();
    }
    const size_t match_class = after_match[1] != nullptr ? 1 + ((matches_[1].length() + 1) / 5) : 0;
    Weights& common =
        learned.by_confidence[(2 * ((5 * match_class) + known_orders)) + (after_match[0] != nullptr ? 1 : 0)];
    bit = cm::mix<input_count, 1>(coder, bit, inputs, common, learned.by_partial[partial], rate,
                                  {cm::Bias{learned.bias[partial], 1}});

    for (size_t i = 0; i < context_count; ++i) {
      learned.after_history[i][histories[i]].update(bit);
      (*slots_[i])[node - 1] = remember(histories[i], bit);
    }
    after_byte.update<5>(bit);
    for (Estimate* const estimate : after_match) {
      if (estimate != nullptr) estimate->update(bit);
    }
    return bit;
  }

  cm::SlotTable table_;
  std::array<MatchModel, match_count> matches_;
  LargeArray<Learned> learned_{1};
  // The last sixteen bytes, the latest lowest.
  uint64_t recent_ = 0;
  uint64_t older_ = 0;
  uint64_t word_ = 0;
  uint64_t last_word_ = 0;
  std::array<uint64_t, context_count> contexts_{};
  std::array<cm::Slot*, context_count> slots_{};
};

}  // namespace refrain::mixing
