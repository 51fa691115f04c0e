// Arithmetic coding of yes-or-no questions, in big-endian words.
//
// A yes takes the low part of the interval, and zeros at the end of the code are left out. So if
// every answer is yes, the code is empty. Most streams are small, and that saves a byte or two on each.
#pragma once

#include <algorithm>
#include <vector>

#include "coders/cm/arithmetic.hpp"
#include "compressors/inflate/deflate.hpp"

namespace refrain::inflate {

/// The learned probability of a yes.
class Odds {
 public:
  Odds() = default;
  /// For a question whose answer is nearly always yes.
  static constexpr Odds likely() { return Odds(one - (one / 32), 6); }

  [[nodiscard]] uint32_t probability() const { return std::clamp<uint32_t>(yes_ >> 8, 1, 0xFFFF); }
  void learn(bool answer) {
    // The step shrinks about as the mean of all answers would have it, down to 1/128.
    const unsigned shift = width_of(seen_ + 1U);
    yes_ = answer ? yes_ + ((one - yes_) >> shift) : yes_ - (yes_ >> shift);
    seen_ += seen_ < 63 ? 1 : 0;
  }

 private:
  static constexpr uint32_t one = 1U << 24;
  constexpr Odds(uint32_t yes, uint32_t seen) : yes_(yes), seen_(seen) {}

  uint32_t yes_ = one / 2;
  uint32_t seen_ = 0;
};

class AnswerEncoder final : public cm::BinaryEncoder {
 public:
  [[nodiscard]] size_t size() const { return code_.size(); }

  std::vector<uint8_t> finish() {
    // The ends of the interval differ in their upper words. This is the roundest point between them.
    const uint64_t low = interval_.low();
    const unsigned free_bits = width_of(low ^ interval_.high()) - 1;
    if (low != 0) write_word((interval_.high() >> free_bits << free_bits) >> 32);
    while (!code_.empty() && code_.back() == 0) code_.pop_back();
    return std::move(code_);
  }

 private:
  void write_word(uint64_t word) override {
    for (const unsigned shift : {24U, 16U, 8U, 0U}) code_.push_back(static_cast<uint8_t>(word >> shift));
  }

  std::vector<uint8_t> code_;
};

class AnswerDecoder final : public cm::BinaryDecoder {
 public:
  explicit AnswerDecoder(Bytes code) : code_(code) { point_ = __builtin_bswap64(load_padded(code, 0)); }

 private:
  uint64_t read_word() override {
    return __builtin_bswap64(load_padded(code_, std::exchange(next_, next_ + 4))) >> 32;
  }

  Bytes code_;
  size_t next_ = sizeof(uint64_t);
};

[[gnu::always_inline]] inline bool ask(cm::Arithmetic auto& answers, Odds& odds, bool answer) {
  answer = answers.code(answer, odds.probability());
  odds.learn(answer);
  return answer;
}

/// `width` bits without a model, highest first. A yes stands for a 0.
unsigned code_bits(cm::Arithmetic auto& answers, size_t value, unsigned width) {
  return static_cast<unsigned>(low_bits(~cm::code_plain(answers, ~value, width), width));
}

/// Numbers below 2^max_width - 1. Of the number plus one, it codes the width in unary, then the other
/// bits. It learns the width and the first `learned_bits` of those.
template <unsigned max_width, unsigned learned_bits = 2>
class NumberModel {
 public:
  size_t code(cm::Arithmetic auto& answers, size_t value) {
    unsigned left = 0;
    while (left + 1 < max_width && !ask(answers, widths_[left], (value + 1) >> left == 1)) ++left;
    auto& bits = bits_[left];
    size_t coded = 1;
    for (; left > 0 && coded < bits.size(); --left) {
      coded = (2 * coded) + (ask(answers, bits[coded], !cm::bit_at(value + 1, left - 1)) ? 0 : 1);
    }
    return (coded << left) + code_bits(answers, value + 1, left) - 1;
  }

 private:
  std::array<Odds, max_width> widths_{};
  std::array<std::array<Odds, size_t{1} << learned_bits>, max_width> bits_{};
};

}  // namespace refrain::inflate
