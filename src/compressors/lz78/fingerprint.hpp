// Karp-Rabin fingerprints for the `rolling` trie: the thesis's function fermat, in base 257 modulo 2^64.
#pragma once

#include "compressors/lz78/probing_table.hpp"

namespace refrain::lz78 {

/// The fingerprint of a string with one more symbol. That of the empty string is 0.
constexpr uint64_t extend_fingerprint(uint64_t fingerprint, uint8_t symbol) {
  return (fingerprint * (alphabet_size + 1)) + symbol + 1;
}

/// Up to this length nothing wraps around and no digit is zero, so no two strings share a fingerprint.
inline constexpr uint64_t unique_length = 7;
/// 257^7 is just over 2^56.
inline constexpr unsigned unique_bits = 57;

/// Spreads the fingerprints over a table.
constexpr uint32_t fingerprint_hash(uint64_t fingerprint) {
  return static_cast<uint32_t>((fingerprint * golden_multiplier) >> 32);
}

/// The fingerprints of two siblings differ by less than 256. If no such difference is multiplied to
/// within 2^32 of zero, their hashes differ whatever the carry.
constexpr bool siblings_never_collide() {
  for (uint64_t difference = 1; difference < alphabet_size; ++difference) {
    if (fingerprint_hash(difference) == 0 || fingerprint_hash(difference) == UINT32_MAX) return false;
  }
  return true;
}
static_assert(siblings_never_collide());

}  // namespace refrain::lz78
