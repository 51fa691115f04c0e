// Canonical prefix codes of limited length: how they are chosen, stored and turned into tables.
#pragma once

#include <span>
#include <vector>

#include "io/bit_reader.hpp"
#include "io/bit_writer.hpp"

namespace refrain {

/// A complete code. With a single symbol, its codeword is empty.
class PrefixCode {
 public:
  /// A decoding table of this many bits stays in the first-level cache.
  static constexpr unsigned max_length = 12;

  struct Word {
    uint16_t symbol;
    uint16_t length;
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
