#pragma once

#include <array>

#include "io/bytes.hpp"

namespace refrain::simd {

/// A set of bytes, in the form in which a vector looks them up.
class ByteSet {
 public:
  using Table = std::array<uint8_t, 16>;

  template <typename Predicate>
  constexpr explicit ByteSet(const Predicate& contains) {
    for (unsigned byte = 0; byte < 256; ++byte) {
      if (contains(static_cast<uint8_t>(byte)))
        tables_.at(byte >> 7).at(byte & 15) |= static_cast<uint8_t>(1U << ((byte >> 4) & 7));
    }
  }

  [[nodiscard]] bool contains(uint8_t byte) const {
    return ((tables_[byte >> 7][byte & 15] >> ((byte >> 4) & 7)) & 1) != 0;
  }
  /// For the bytes with this top bit. Their low four bits pick an entry, and the other three a bit in it.
  [[nodiscard]] const Table& table(size_t top_bit) const { return tables_[top_bit]; }

 private:
  std::array<Table, 2> tables_{};
};

/// How many bytes at the start of `text` are in the set.
size_t count_leading(Bytes text, const ByteSet& set);

}  // namespace refrain::simd
