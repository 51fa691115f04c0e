// Turns what the contexts have seen into the probability of a decision. Each input is a learned log odds,
// which the caller picks from a table. Its weight is the sum of several sets of weights, each of which the
// caller picks by some feature of the situation. Inputs and weights learn together, by gradient descent on
// the coded size. Adding sets before one dot product costs far less than the second layer of mixers in PAQ.
//
// All arithmetic is on 32-bit integers and wraps around, so every CPU gives the same result for any input.
#pragma once

#include <array>
#include <cstdlib>
#include <utility>

#include "coders/cm/logistic.hpp"

namespace refrain::mix2 {

inline constexpr size_t input_count = 16;

/// Log odds to base 2, times 2^20.
using Input = uint32_t;
inline constexpr int input_unit = 1 << 20;

/// The compiler maps these to the vectors of the target, or to pairs of them.
using Words = uint32_t __attribute__((vector_size(32)));
using FourWords = uint32_t __attribute__((vector_size(16)));
using SignedWords = int32_t __attribute__((vector_size(32)));

/// A number for each input. As weights, 2^24 passes an input on as it is.
struct alignas(64) Row {
  std::array<Words, input_count / 8> halves;
};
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
    const auto four = [&](size_t i) { return FourWords{input(i), input(i + 1), input(i + 2), input(i + 3)}; };
    Row values{{__builtin_shufflevector(four(0), four(4), 0, 1, 2, 3, 4, 5, 6, 7),
                __builtin_shufflevector(four(8), four(12), 0, 1, 2, 3, 4, 5, 6, 7)}};
    Row weights{};
    Words products{};
#pragma GCC unroll 2
    for (size_t half = 0; half < values.halves.size(); ++half) {
      Words& value = values.halves[half];
      Words& weight = weights.halves[half];
#pragma GCC unroll 16
      for (const Row* const set : sets) weight += set->halves[half];
      shift_down(value, 12);
      shift_down(weight, 12);
      products += value * weight;
    }
    products += __builtin_shufflevector(products, products, 4, 5, 6, 7, 0, 1, 2, 3);
    products += __builtin_shufflevector(products, products, 2, 3, 0, 1, 6, 7, 4, 5);
    const auto sum = static_cast<int32_t>(products[0] + products[1]);
    const cm::Decision decision = cm::decide(coder, bit, int64_t{sum} * 4096);

    // Most decisions are predicted well. Their errors are saved up until they are worth a step. The least
    // possible error counts as none, or a long run would make the weights grow until they overflow.
    saved_error_ += std::abs(decision.error) - 1;
    if (saved_error_ >= least_error) {
      const int error = std::exchange(saved_error_, 0) * (decision.bit ? 1 : -1);
      learn(error, values, weights, inputs, sets);
    }
    return decision.bit;
  }

 private:
  // In 65536ths, like a probability.
  static constexpr int least_error = 1024;

  // Vectors go by reference, because the convention for passing them by value depends on the target.
  static void shift_down(Words& words, int bits) {
    words = __builtin_convertvector(__builtin_convertvector(words, SignedWords) >> bits, Words);
  }
  static void scale(Words& words, int factor, int bits) {
    words = (words * static_cast<uint32_t>(factor)) + (1U << (bits - 1));
    shift_down(words, bits);
  }

  // The gradient for a weight is its input, and that for an input is its weight.
  template <size_t used, size_t set_count>
  void learn(int error, Row& values, Row& weights, const std::array<Input*, used>& inputs,
             const std::array<Row*, set_count>& sets) const {
#pragma GCC unroll 2
    for (size_t half = 0; half < values.halves.size(); ++half) {
      scale(values.halves[half], error * weight_rate_ >> 12, 8);
      scale(weights.halves[half], error * input_rate_ >> 12, 10);
#pragma GCC unroll 16
      for (Row* const set : sets) set->halves[half] += values.halves[half];
    }
#pragma GCC unroll 16
    for (size_t i = 0; i < used; ++i) *inputs[i] += weights.halves[i / 8][i % 8];
  }

  int weight_rate_ = 0;
  int input_rate_ = 0;
  int saved_error_ = 0;
};

}  // namespace refrain::mix2
