// Elias's gamma and delta codes ("Universal codeword sets and representations of the integers",
// 1975). They start at 1, so a value v is coded as v + 1 = 2^e + m with m < 2^e; for the largest
// value e is 64. Gamma gives e in unary and delta gives it in gamma; m follows in e bits.
#pragma once

#include "coders/common.hpp"
#include "io/bit_reader.hpp"
#include "io/bit_writer.hpp"

namespace refrain::elias {

struct Parts {
  unsigned exponent;
  uint64_t mantissa;
};

inline Parts split(uint64_t value) {
  if (value == unlimited) return {.exponent = 64, .mantissa = 0};
  const unsigned exponent = width_of(value + 1) - 1;
  return {.exponent = exponent, .mantissa = low_bits(value + 1, exponent)};
}

/// Reads the mantissa, and returns the value.
inline uint64_t get_after_exponent(BitUnpacker& bits, uint64_t exponent) {
  if (exponent < 64) [[likely]] {
    return (uint64_t{1} << exponent) - 1 + bits.get(static_cast<unsigned>(exponent));
  }
  if (exponent > 64 || bits.get(64) != 0) throw_past_bound();
  return unlimited;
}

inline void put_gamma(BitPacker& bits, uint64_t value) {
  const auto [exponent, mantissa] = split(value);
  if (2 * exponent < max_short_field) [[likely]] {
    bits.put_short(((2 * mantissa) + 1) << exponent, (2 * exponent) + 1);
    return;
  }
  bits.put(0, exponent);
  bits.put_short(1, 1);
  bits.put(mantissa, exponent);
}

inline uint64_t get_gamma(BitUnpacker& bits) {
  const uint64_t ahead = bits.peek();
  auto exponent = static_cast<unsigned>(std::countr_zero(ahead));
  if (2 * exponent < max_short_field) [[likely]] {
    bits.skip((2 * exponent) + 1);
    return (uint64_t{1} << exponent) - 1 + low_bits(ahead >> (exponent + 1), exponent);
  }
  constexpr unsigned known_zeros = max_short_field / 2;
  bits.skip(known_zeros);
  exponent = known_zeros + static_cast<unsigned>(std::countr_zero(bits.peek()));
  bits.skip(exponent - known_zeros + 1);
  return get_after_exponent(bits, exponent);
}

}  // namespace refrain::elias
