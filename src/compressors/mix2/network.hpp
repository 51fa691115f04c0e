// Turns what the contexts have seen into the probability of a decision. Each input is a learned log odds,
// which the caller picks from a table. Its weight is the sum of several sets of weights, each of which the
// caller picks by some feature of the situation. Inputs and weights learn together, by gradient descent on
// the coded size. Adding sets before one dot product costs far less than the second layer of mixers in PAQ.
//
// All arithmetic is on 32-bit integers and wraps around, so every CPU gives the same result for any input.
#pragma once

#include <array>
#include <utility>

#include "coders/cm/logistic.hpp"
#include "simd/lanes.hpp"

namespace refrain::mix2 {

inline constexpr size_t input_count = 16;

/// Log odds to base 2, times 2^20.
using Input = uint32_t;
inline constexpr int input_unit = 1 << 20;

/// A number for each input. As weights, 2^24 passes an input on as it is.
using Row = simd::Lanes<input_count / 8>;
inline constexpr int weight_unit = 1 << 24;

class Network {
 public:
  /// Learning starts fast, and slows as `seen`, a count of bytes, grows.
  void set_pace(uint64_t seen) {
    // The rates were found by search on text, source code and machine code. They begin at nine and five times
    // their final values, and half of that boost is gone after `half_life`.
    constexpr uint64_t half_life = 100 * KiB;
    const auto boost = static_cast<int>(256 * half_life / (half_life + seen));
    weight_rate_ = 128 + (4 * boost);
    input_rate_ = 896 + (14 * boost);
  }

  /// Codes a decision and learns from it. The decoder ignores `bit`, and both return the decision.
  template <size_t used, size_t set_count>
  bool code(cm::Arithmetic auto& coder, bool bit, const std::array<Input*, used>& inputs,
            const std::array<Row*, set_count>& sets) {
    static_assert(used <= input_count);
    const auto input = [&](size_t i) { return i < used ? *inputs[i] : 0; };
    // Not by way of an array: a vector that is loaded right after its parts were stored has to wait.
    using Four [[gnu::vector_size(16)]] = uint32_t;
    const auto four = [&](size_t i) { return Four{input(i), input(i + 1), input(i + 2), input(i + 3)}; };
    Row values{{__builtin_shufflevector(four(0), four(4), 0, 1, 2, 3, 4, 5, 6, 7),
                __builtin_shufflevector(four(8), four(12), 0, 1, 2, 3, 4, 5, 6, 7)}};
    Row weights;
#pragma GCC unroll 16
    for (const Row* const set : sets) weights += *set;
    values = values >> 12;
    weights = weights >> 12;
    const Row products = values * weights;
    simd::UnsignedRow sum = products.row[0] + products.row[1];
    simd::add_across(sum);
    const cm::Decision decision = cm::decide(coder, bit, int64_t{static_cast<int32_t>(sum[0])} * 4096);

    // Most decisions are predicted well. Their errors are saved up until they are worth a step. The least
    // possible error counts as none, or a long run would make the weights grow until they overflow.
    saved_error_ += std::abs(decision.error) - 1;
    if (saved_error_ >= least_error) {
      const int error = std::exchange(saved_error_, 0) * (decision.bit ? 1 : -1);
      // The gradient for a weight is its input, and that for an input is its weight.
      const Row weight_steps = scaled(values, error * weight_rate_ >> 12, 8);
      const Row input_steps = scaled(weights, error * input_rate_ >> 12, 10);
#pragma GCC unroll 16
      for (Row* const set : sets) *set += weight_steps;
#pragma GCC unroll 16
      for (size_t i = 0; i < used; ++i) *inputs[i] += input_steps.row[i / 8][i % 8];
    }
    return decision.bit;
  }

 private:
  // In 65536ths, like a probability.
  static constexpr int least_error = 1024;

  static Row scaled(const Row& row, int factor, int bits) {
    return ((row * factor) + Row::all(1 << (bits - 1))) >> bits;
  }

  int weight_rate_ = 0;
  int input_rate_ = 0;
  int saved_error_ = 0;
};

}  // namespace refrain::mix2
