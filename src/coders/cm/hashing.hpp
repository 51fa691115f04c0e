#pragma once

#include "io/bytes.hpp"
#include "io/golden_ratio.hpp"

namespace refrain::cm {

/// Lets every bit of `value` affect both the high and the low bits.
constexpr uint64_t spread(uint64_t value) {
  value *= golden_multiplier;
  return value ^ (value >> 32);
}

/// The latest `count` bytes, from 1 to 8, of a word whose lowest byte is the latest.
constexpr uint64_t latest(uint64_t bytes, unsigned count) {
  return bytes & (unlimited >> (64 - (8 * count)));
}

}  // namespace refrain::cm
