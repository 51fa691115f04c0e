// Comparing bytes. Each function looks no further than the shorter of its two ranges.
#pragma once

#include <bit>

#include "io/bytes.hpp"

namespace refrain::simd {

size_t common_prefix(Bytes a, Bytes b);
size_t common_suffix(Bytes a, Bytes b);

/// Like common_prefix(), where most are too short to repay a call. `a` is not the longer.
inline size_t short_common_prefix(Bytes a, Bytes b) {
  size_t length = 0;
  for (; length + 8 <= a.size(); length += 8) {
    const uint64_t difference = load<uint64_t>(a, length) ^ load<uint64_t>(b, length);
    if (difference != 0) return length + (static_cast<size_t>(std::countr_zero(difference)) / 8);
  }
  while (length < a.size() && a[length] == b[length]) ++length;
  return length;
}

/// The first index from which `a` and `b` agree in `run` consecutive bytes, or the size if there is none.
/// `run` is from 1 to 32.
size_t find_agreement(Bytes a, Bytes b, unsigned run);

}  // namespace refrain::simd
