// Cheap hashes of a few bytes at both ends of a window. They have no rolling state, so a vector computes them
// for many positions at once, and a scan can start anywhere.
#pragma once

#include <span>

#include "io/bytes.hpp"

namespace refrain::simd {

enum class Strands : uint8_t {
  one,
  /// The text is DNA, and a window has the same hash as its reverse complement.
  both
};

/// Bits 1 and 2 of a letter tell A, C, T and G apart, and the higher of them flips to complement it.
inline constexpr uint64_t base_bits = 0x0606060606060606;
inline constexpr uint64_t complement_bits = 0x0404040404040404;

struct AnchorHash {
  static constexpr uint32_t multiplier = 0x9E3779B1;
  /// Keeps a run of zeros from being all anchors.
  static constexpr uint32_t bias = 0xA5A5A5A5;
  static constexpr auto bases = static_cast<uint32_t>(base_bits);
  /// For eight bases in one word.
  static constexpr auto complements = static_cast<uint32_t>(complement_bits | (complement_bits << 4));

  static uint32_t of(Bytes window, Strands strands) {
    const auto word = [&](size_t offset) { return load<uint32_t>(window, offset); };
    const size_t last = window.size() - 4;
    const auto eight_bases = [&](size_t low, size_t high) {
      return (word(low) & bases) | ((word(high) & bases) << 4);
    };
    const uint32_t mixed =
        strands == Strands::one
            ? word(0) + (word(4) >> 3) + (word(last) << 1)
            : eight_bases(0, 4) + __builtin_bswap32(eight_bases(last, last - 4) ^ complements);
    return (mixed * multiplier) + bias;
  }
};

/// Lists, in order, the start of every window of `text` whose AnchorHash is below `threshold`, and
/// returns how many there are. `window` is at least 8, and `out` has room for every start.
size_t find_anchors(Bytes text, size_t window, Strands strands, uint32_t threshold, std::span<uint32_t> out);

}  // namespace refrain::simd
