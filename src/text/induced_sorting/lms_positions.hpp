// The terms of induced sorting, and a quick way to find the LMS positions.
//
// A suffix has type S if it is smaller than the next suffix, and type L if it is larger. A position is LMS
// (leftmost S) if its suffix has type S and the one before has type L. An LMS substring reaches from one LMS
// position to the next, and includes both. The last one runs into the end of the text, and equals no other.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <utility>

#include "io/bytes.hpp"

namespace refrain::induced {

/// Packs 64 bytes that are 0 or 1 into a word, the first into the highest bit.
inline uint64_t pack_reversed(Bytes flags) {
  // The product has bit 0 of byte i at bit 63 - i, and no carry reaches its top byte.
  constexpr uint64_t gather = 0x8040201008040201;
  uint64_t bits = 0;
  for (size_t i = 0; i < 64; i += 8) bits = (bits << 8) | ((load<uint64_t>(flags, i) * gather) >> 56);
  return bits;
}

/// Calls visit(positions) with batches of the LMS positions, from the last to the first, until it returns
/// false. Returns whether it reached the start of the text, which must not be empty.
template <typename Symbol, typename Visit>
bool for_each_lms_batch(std::span<const Symbol> text, const Visit& visit) {
  constexpr size_t batch_size = 512;
  std::array<size_t, batch_size + 64> batch{};
  size_t count = 0;
  uint64_t next_is_s = 0;
  size_t end = text.size() - 1;
  for (; end >= 64; end -= 64) {
    std::array<uint8_t, 64> less{};
    std::array<uint8_t, 64> same{};
    for (size_t i = 0; i < 64; ++i) {
      less[i] = text[end - 64 + i] < text[end - 63 + i];
      same[i] = text[end - 64 + i] == text[end - 63 + i];
    }
    // Type S begins at a rise and spreads leftwards over equal symbols, just as a carry does in an addition.
    const uint64_t rises = pack_reversed(less);
    const uint64_t level = pack_reversed(same);
    const uint64_t before_s = ((rises | level) + rises + next_is_s) ^ level;
    const uint64_t is_s = rises | (level & before_s);
    for (uint64_t bits = before_s & ~is_s; bits != 0; bits &= bits - 1) {
      batch[count++] = end - static_cast<size_t>(std::countr_zero(bits));
    }
    next_is_s = is_s >> 63;
    if (count >= batch_size && !visit(std::span<const size_t>(batch).first(std::exchange(count, 0)))) {
      return false;
    }
  }
  for (; end > 0; --end) {
    const bool is_s = text[end - 1] < text[end] + next_is_s;
    if (next_is_s != 0 && !is_s) batch[count++] = end;
    next_is_s = is_s;
  }
  return visit(std::span<const size_t>(batch).first(count));
}

/// Calls visit(position) for the LMS positions, from the last to the first.
template <typename Symbol, typename Visit>
void for_each_lms(std::span<const Symbol> text, const Visit& visit) {
  for_each_lms_batch(text, [&](std::span<const size_t> positions) {
    for (const size_t position : positions) visit(position);
    return true;
  });
}

template <typename Symbol>
Bytes bytes_of_symbols(std::span<const Symbol> symbols) {
  return {reinterpret_cast<const uint8_t*>(symbols.data()), symbols.size_bytes()};
}

/// The first, middle and last word of at least 8 bytes. They cover up to 24 bytes without a loop, whose end
/// the processor could not predict.
inline std::array<uint64_t, 3> outline(Bytes bytes) {
  const size_t last = bytes.size() - 8;
  return {load<uint64_t>(bytes), load<uint64_t>(bytes, last / 2), load<uint64_t>(bytes, last)};
}

/// Whether the `length` symbols from `a` and from `b` are the same.
template <typename Symbol>
bool same_symbols(std::span<const Symbol> text, size_t a, size_t b, size_t length) {
  const Bytes left = bytes_of_symbols(text.subspan(a, length));
  const Bytes right = bytes_of_symbols(text.subspan(b, length));
  if (left.size() >= 8 && left.size() <= 24) {
    const auto [x, y] = std::pair(outline(left), outline(right));
    return ((x[0] ^ y[0]) | (x[1] ^ y[1]) | (x[2] ^ y[2])) == 0;
  }
  if (left.size() < 8 && (std::max(a, b) * sizeof(Symbol)) + 8 <= text.size_bytes()) {
    const Bytes all = bytes_of_symbols(text);
    const uint64_t difference =
        load<uint64_t>(all, a * sizeof(Symbol)) ^ load<uint64_t>(all, b * sizeof(Symbol));
    return (difference & ((uint64_t{1} << (8 * left.size())) - 1)) == 0;
  }
  return std::ranges::equal(left, right);
}

/// The text of the next level: a name for each LMS substring, which is its rank among the distinct ones.
struct Reduction {
  size_t size = 0;
  size_t alphabet = 0;
};

}  // namespace refrain::induced
