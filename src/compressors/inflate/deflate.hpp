// The terms of the deflate format (RFC 1951) that reading, predicting and writing a stream share.
#pragma once

#include <array>
#include <span>

#include "coders/prefix_code.hpp"
#include "io/bytes.hpp"

namespace refrain::inflate {

inline constexpr size_t window_size = 32 * KiB;
inline constexpr size_t min_match = 3;
inline constexpr size_t max_match = 258;
inline constexpr size_t max_stored_size = 65535;

/// A match, or by default a literal. The value of a literal is read from the content.
struct Token {
  uint16_t length = 1;
  uint16_t distance = 0;

  static Token match(size_t length, size_t distance) {
    return {.length = static_cast<uint16_t>(length), .distance = static_cast<uint16_t>(distance)};
  }
  [[nodiscard]] bool is_match() const { return distance != 0; }
  bool operator==(const Token&) const = default;
};
using Tokens = std::span<const Token>;

enum class BlockType : uint8_t { stored, fixed, dynamic };

inline constexpr unsigned max_precode_length = 7;
inline constexpr size_t end_of_block = 256;
inline constexpr size_t first_length_symbol = 257;
inline constexpr size_t literal_symbols = 286;
inline constexpr size_t distance_symbols = 30;
inline constexpr size_t precode_symbols = 19;
inline constexpr size_t min_precode_count = 4;
inline constexpr std::array<uint8_t, precode_symbols> precode_order{16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                                    11, 4,  12, 3, 13, 2, 14, 1, 15};

/// The values that a symbol stands for: `base` plus a field of `extra_bits` bits.
struct SymbolRange {
  uint16_t base;
  uint8_t extra_bits;
};

/// For the symbols from first_length_symbol on.
inline constexpr auto length_ranges = [] {
  std::array<SymbolRange, literal_symbols - first_length_symbol> ranges{};
  unsigned base = min_match;
  for (unsigned i = 0; i < ranges.size(); ++i) {
    ranges[i] = {static_cast<uint16_t>(base), static_cast<uint8_t>(i < 8 ? 0 : (i / 4) - 1)};
    base += 1U << ranges[i].extra_bits;
  }
  ranges.back() = {max_match, 0};
  return ranges;
}();

inline constexpr auto distance_ranges = [] {
  std::array<SymbolRange, distance_symbols> ranges{};
  unsigned base = 1;
  for (unsigned i = 0; i < ranges.size(); ++i) {
    ranges[i] = {static_cast<uint16_t>(base), static_cast<uint8_t>(i < 4 ? 0 : (i / 2) - 1)};
    base += 1U << ranges[i].extra_bits;
  }
  return ranges;
}();

/// The index into length_ranges of each length.
inline constexpr auto length_slots = [] {
  std::array<uint8_t, max_match + 1> slots{};
  for (size_t slot = 0; slot < length_ranges.size(); ++slot) {
    for (size_t length = length_ranges[slot].base; length <= max_match; ++length) {
      slots[length] = static_cast<uint8_t>(slot);
    }
  }
  return slots;
}();

constexpr unsigned distance_slot(unsigned distance) {
  const unsigned offset = distance - 1;
  const auto extra_bits = static_cast<unsigned>(std::bit_width(offset | 2U)) - 2;
  return (2 * extra_bits) + (offset >> extra_bits);
}

/// A symbol of the code in which a dynamic block lists its code lengths, with its extra bits.
struct LengthRun {
  static constexpr uint8_t repeat = 16;
  static constexpr uint8_t few_zeros = 17;
  static constexpr uint8_t many_zeros = 18;

  uint8_t symbol = 0;
  uint8_t extra = 0;

  [[nodiscard]] constexpr SymbolRange range() const {
    constexpr std::array<SymbolRange, 3> runs{{{3, 2}, {3, 3}, {11, 7}}};
    return symbol < repeat ? SymbolRange{1, 0} : runs[symbol - repeat];
  }
  [[nodiscard]] constexpr size_t size() const { return size_t{range().base} + extra; }
  bool operator==(const LengthRun&) const = default;
};

/// Everything that the header of a dynamic block says. Entries past the counts are zero.
struct CodeTables {
  /// The fixed codes have two more symbols of each kind, which never occur.
  static constexpr size_t capacity = literal_symbols + distance_symbols + 4;

  size_t literal_count = 0;
  size_t distance_count = 0;
  size_t precode_count = 0;
  size_t run_count = 0;
  /// Those of the literal code, directly followed by those of the distance code.
  std::array<uint8_t, capacity> lengths{};
  std::array<uint8_t, precode_symbols> precode{};
  std::array<LengthRun, capacity> runs{};

  [[nodiscard]] Bytes literal_lengths() const { return Bytes(lengths).first(literal_count); }
  [[nodiscard]] Bytes distance_lengths() const {
    return Bytes(lengths).subspan(literal_count, distance_count);
  }
  [[nodiscard]] std::span<const LengthRun> used_runs() const { return std::span(runs).first(run_count); }
  bool operator==(const CodeTables&) const = default;
};

inline constexpr CodeTables fixed_tables = [] {
  CodeTables tables{.literal_count = literal_symbols + 2, .distance_count = distance_symbols + 2};
  for (size_t i = 0; i < CodeTables::capacity; ++i) {
    tables.lengths[i] = i < 144 ? 8 : i < 256 ? 9 : i < 280 ? 7 : i < tables.literal_count ? 8 : 5;
  }
  return tables;
}();

/// The eight bytes at `offset`, with zeros for those past the end.
inline uint64_t load_padded(Bytes bytes, size_t offset) {
  if (offset + sizeof(uint64_t) <= bytes.size()) [[likely]] {
    return load<uint64_t>(bytes, offset);
  }
  uint64_t word = 0;
  for (size_t i = bytes.size(); i > offset; --i) word = (word << 8) | bytes[i - 1];
  return word;
}

}  // namespace refrain::inflate
