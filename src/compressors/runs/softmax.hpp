// Codes one of 8 or 16 symbols, whose probabilities are the softmax of their scores, without a branch.
//
// Floats serve for the power of two and for one division. No float product is added to anything, so no
// compiler can fuse two operations into one that rounds differently, and every CPU computes the same bits.
#pragma once

#include <array>
#include <bit>

#include "compressors/runs/range_coder.hpp"
#include "simd/lanes.hpp"

#ifdef __FAST_MATH__
#error "-ffast-math changes the order of additions, and with it the format of the module runs"
#endif

namespace refrain::runs {

using simd::FloatRow, simd::Lanes, simd::Row, simd::UnsignedRow;

/// Entry s has `value` in the lane of symbol s, and zero in the others. The last entry stands for no symbol.
template <unsigned rows, int32_t value>
inline constexpr auto only = [] {
  std::array<Lanes<rows>, Lanes<rows>::size + 1> table{};
  for (unsigned symbol = 0; symbol < Lanes<rows>::size; ++symbol) {
    std::array<int32_t, Lanes<rows>::size> lanes{};
    lanes[(symbol % rows * 8) + (symbol / rows)] = value;
    table[symbol] = std::bit_cast<Lanes<rows>>(lanes);
  }
  return table;
}();

/// A score is the logarithm of a weight, in the unit in which the bits of a float count its exponent.
inline constexpr int32_t score_of_a_bit = 1 << 23;

/// The score that a sum of scores starts from. Only the 64 bits above and below it are told apart.
inline constexpr int32_t neutral_score = 64 * score_of_a_bit;

/// One choice among the symbols. Making it, coding it and learning from it are each a long chain of dependent
/// instructions. They are separate calls so that a caller can interleave those of two choices.
template <unsigned rows>
class Choice {
 public:
  /// Gives each symbol one slot, and a share of the others in proportion to 2^score.
  explicit Choice(const Lanes<rows>& scores) {
    // Leaves a slot for each symbol, and as many again for rounding.
    constexpr float shared_slots = (1 << slot_bits) - 32;
    FloatRow weights[rows];
    for (unsigned r = 0; r < rows; ++r) {
      // Weights from 2^-95 to 2^33 keep every result below finite and normal.
      weights[r] = FloatRow((scores.row[r] & ((2 * neutral_score) - 1)) + (32 * score_of_a_bit));
    }
    FloatRow total = weights[0];
    for (unsigned r = 1; r < rows; ++r) total += weights[r];
    simd::add_across(total);
    const FloatRow scale = shared_slots / total;
    for (unsigned r = 0; r < rows; ++r)
      shares_.row[r] = UnsignedRow(__builtin_convertvector(weights[r] * scale, Row));
  }

  /// Returns the symbol, which the encoder is given and the decoder finds.
  template <typename Coder>
  unsigned code(Coder& coder, unsigned symbol) const {
    // The slots before each symbol, apart from the one that every symbol has.
    const Lanes<rows> before = sums_before();
    if constexpr (!Coder::encodes) {
      const auto slot = static_cast<int32_t>(coder.slot());
      constexpr Row first_symbols = Row{0, 1, 2, 3, 4, 5, 6, 7} * int{rows};
      // A comparison that holds gives -1.
      Row later{};
      for (unsigned r = 0; r < rows; ++r)
        later += Row(before.row[r]) > slot - (first_symbols + static_cast<int>(r));
      simd::add_across(later);
      symbol = (Lanes<rows>::size - 1 + static_cast<unsigned>(later[0])) % Lanes<rows>::size;
    }
    coder.narrow({.first = static_cast<uint32_t>(before[symbol]) + symbol,
                  .count = static_cast<uint32_t>(shares_[symbol]) + 1});
    return symbol;
  }

  /// The gradient of the logarithm of the symbol's probability: the slots that each symbol should have had,
  /// less those that it had.
  [[nodiscard]] Lanes<rows> errors(unsigned symbol) const {
    return only<rows, 1 << slot_bits>[symbol] - shares_;
  }

 private:
  [[nodiscard]] Lanes<rows> sums_before() const {
    UnsignedRow sums = shares_.row[0];
    for (unsigned r = 1; r < rows; ++r) sums += shares_.row[r];
    // First within each half and then across them, since a shuffle that crosses the halves is slow.
    const UnsignedRow zero{};
    sums += __builtin_shufflevector(zero, sums, 3, 8, 9, 10, 7, 12, 13, 14);
    sums += __builtin_shufflevector(zero, sums, 2, 3, 8, 9, 6, 7, 12, 13);
    const UnsignedRow halves = __builtin_shufflevector(sums, sums, 3, 3, 3, 3, 7, 7, 7, 7);
    sums += __builtin_shufflevector(zero, halves, 0, 1, 2, 3, 8, 9, 10, 11);
    Lanes<rows> before;
    for (unsigned r = rows; r-- > 0;) before.row[r] = sums -= shares_.row[r];
    return before;
  }

  Lanes<rows> shares_;
};

}  // namespace refrain::runs
