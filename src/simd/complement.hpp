#pragma once

#include "io/bytes.hpp"

namespace refrain::simd {

/// Swaps A with T and C with G, and leaves every other byte as it is.
constexpr uint8_t complement(uint8_t byte) {
  if (byte == 'A' || byte == 'T') return byte ^ ('A' ^ 'T');
  if (byte == 'C' || byte == 'G') return byte ^ ('C' ^ 'G');
  return byte;
}

/// The other strand of `in`. `out` has the same size and does not overlap it.
void reverse_complement(Bytes in, MutableBytes out);

}  // namespace refrain::simd
