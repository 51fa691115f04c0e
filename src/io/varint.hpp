// Unsigned LEB128: seven bits a byte, lowest first, the top bit set on all bytes but the last.
#pragma once

#include <array>
#include <concepts>

#include "io/bytes.hpp"

namespace refrain {

inline constexpr size_t max_varint_size = 10;

constexpr size_t varint_size(uint64_t value) {
  return divide_up(static_cast<uint64_t>(std::bit_width(value | 1)), 7);
}

/// Returns the number of bytes used.
inline size_t store_varint(MutableBytes out, uint64_t value) {
  size_t size = 0;
  for (; value >= 0x80; value >>= 7) out[size++] = static_cast<uint8_t>(value | 0x80);
  out[size++] = static_cast<uint8_t>(value);
  return size;
}

template <std::derived_from<Sink> Out>
void write_varint(Out& out, uint64_t value) {
  std::array<uint8_t, max_varint_size> bytes{};
  out.write(Bytes(bytes).first(store_varint(bytes, value)));
}

template <std::invocable NextByte>
uint64_t parse_varint(NextByte next_byte, uint64_t max = unlimited) {
  uint64_t value = 0;
  for (unsigned shift = 0;; shift += 7) {
    const uint64_t byte = next_byte();
    if (shift == 63 && byte > 1) throw_corrupt("a number has more than 64 bits");
    value |= (byte & 0x7F) << shift;
    if (byte >= 0x80) continue;
    if (value > max) throw_corrupt("a number is out of range");
    return value;
  }
}

}  // namespace refrain
