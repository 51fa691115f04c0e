// Canonical prefix codes of limited length, for `huff` and for deflate.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "io/bit_reader.hpp"
#include "io/bit_writer.hpp"

namespace refrain {

/// The limit of deflate. That of `huff` is lower.
inline constexpr unsigned max_code_length = 15;

/// Which of two items of one weight package-merge takes first. Optimal codes are not unique, and this picks
/// one.
enum class Ties : uint8_t { symbol_first, package_first };

/// Sets `lengths`, which start as zeros, to those of the shortest code for `counts`. A lone symbol keeps its
/// zero.
void assign_limited_lengths(std::span<const uint32_t> counts, unsigned max_length, Ties ties,
                            MutableBytes lengths);

using LengthCounts = std::array<uint16_t, max_code_length + 1>;

/// How many symbols have each length. Unused symbols are not counted.
inline LengthCounts count_lengths(Bytes lengths) {
  LengthCounts counts{};
  for (const uint8_t length : lengths) {
    if (length != 0) ++counts[length];
  }
  return counts;
}

/// Calls use(symbol, length, word) for each used symbol of a canonical code. The first bit of the
/// word is its lowest.
template <typename Use>
void for_each_codeword(Bytes lengths, const LengthCounts& counts, Use use) {
  std::array<uint32_t, max_code_length + 1> next{};
  for (unsigned length = 1; length <= max_code_length; ++length) {
    next[length] = 2 * (next[length - 1] + counts[length - 1]);
  }
  for (size_t symbol = 0; symbol < lengths.size(); ++symbol) {
    const unsigned length = lengths[symbol];
    if (length == 0) continue;
    uint32_t word = next[length]++;
    word = ((word & 0x5555) << 1) | ((word >> 1) & 0x5555);
    word = ((word & 0x3333) << 2) | ((word >> 2) & 0x3333);
    word = ((word & 0x0F0F) << 4) | ((word >> 4) & 0x0F0F);
    word = ((word & 0x00FF) << 8) | (word >> 8);
    use(symbol, length, word >> (16 - length));
  }
}

/// The code of `huff`, which is complete. With a single symbol, its codeword is empty.
class PrefixCode {
 public:
  /// A decoding table of this many bits stays in the first-level cache.
  static constexpr unsigned max_length = 12;

  struct Word {
    uint16_t symbol;
    uint8_t length;
    /// The first bit is the lowest, as BitPacker wants it.
    uint16_t bits;
  };

  /// The code that is shortest for these counts, of which 1 to 2^max_length are not zero.
  static PrefixCode optimal(std::span<const uint32_t> counts);
  /// Rejects anything but a complete code on symbols below `alphabet`.
  static PrefixCode read(BitReader& in, size_t alphabet);

  void write(BitWriter& out) const;
  /// The bits that write() takes.
  [[nodiscard]] uint64_t stored_size() const;
  /// In the order of their symbols.
  [[nodiscard]] std::span<const Word> words() const { return words_; }

 private:
  /// Assigns the bits from the lengths.
  explicit PrefixCode(std::vector<Word> words);
  [[nodiscard]] std::vector<uint64_t> stored_fields() const;

  std::vector<Word> words_;
};

}  // namespace refrain
