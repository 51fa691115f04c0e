// Names an encoder with its settings, and says how that encoder searches for matches.
#pragma once

#include "compressors/inflate/deflate.hpp"

namespace refrain::inflate {

/// GNU gzip, Info-ZIP and pigz search as zlib does. Chromium's zlib has had two hash functions.
enum class Family : uint8_t { zlib, chromium, chromium_crc, go, libdeflate, run_length };

struct Model {
  static constexpr unsigned max_level = 9;
  static constexpr unsigned min_window_bits = 9;
  static constexpr unsigned max_window_bits = 15;
  static constexpr unsigned packed_bits = 15;

  Family family = Family::zlib;
  unsigned level = 6;
  /// The last three are zlib's memLevel, windowBits and Z_FILTERED.
  unsigned memory_level = 8;
  unsigned window_bits = max_window_bits;
  bool filtered = false;

  [[nodiscard]] uint32_t pack() const;
  /// Rejects a number that is no model.
  static Model unpack(uint64_t packed);
  [[nodiscard]] bool is_zlib_or_fork() const { return family <= Family::chromium_crc; }
  bool operator==(const Model&) const = default;
};

enum class HashKind : uint8_t { shifted, chromium, crc3, crc4, product3, product4, product4_big_endian };

struct HashFunction {
  HashKind kind = HashKind::shifted;
  unsigned bits = 15;

  /// The number of bytes that it covers.
  [[nodiscard]] size_t width() const {
    return kind == HashKind::shifted || kind == HashKind::crc3 || kind == HashKind::product3 ? 3 : 4;
  }
};

enum class Strategy : uint8_t {
  /// Every position is hashed, and a match gives way to a longer one at the next position.
  lazy,
  /// The first match is taken, and the inside of a long one is not hashed.
  greedy,
  /// Go's level 1: one candidate, and growing steps while nothing matches.
  stepping,
  /// libdeflate: weighs length against distance, and adapts the least length to the data.
  weighing,
};

struct SearchRules {
  Strategy strategy = Strategy::lazy;
  HashFunction hash{};
  /// The number of candidates that a search tries.
  size_t chain = 1;
  /// A match of this length ends a search.
  size_t nice = max_match;
  /// Lazy: only a shorter match can give way. Greedy: the inside of a longer one is not hashed.
  /// Weighing: the number of further positions that are tried.
  size_t patience = 0;
  /// Lazy: from this length on, the search at the next position tries a quarter of the candidates.
  size_t good = max_match + 1;
  /// The least length that is used. At that very length, matches beyond `far` are not.
  size_t min_length = min_match;
  size_t far = window_size;
  /// The greatest distance, and that of the first candidate.
  size_t reach = window_size;
  size_t first_reach = window_size;
  /// Whether the first byte of the history is never found.
  bool misses_first_byte = false;
  /// Greedy: whether the last bytes before a flush are hashed as zlib does it.
  bool flushes_as_zlib = false;
};

SearchRules rules_of(const Model& model);

}  // namespace refrain::inflate
