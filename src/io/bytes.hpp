// Sizes, little-endian words and views of text as bytes.
#pragma once

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <limits>
#include <string_view>

#include "refrain/io.hpp"

namespace refrain {

static_assert(std::endian::native == std::endian::little && sizeof(size_t) == 8,
              "refrain needs a 64-bit little-endian machine");

inline constexpr uint64_t KiB = uint64_t{1} << 10;
inline constexpr uint64_t MiB = uint64_t{1} << 20;
inline constexpr uint64_t GiB = uint64_t{1} << 30;
inline constexpr uint64_t unlimited = std::numeric_limits<uint64_t>::max();
/// No content is larger, so that sums of a few positions and memory estimates cannot overflow.
inline constexpr uint64_t max_content_size = uint64_t{1} << 56;

template <std::unsigned_integral Word>
Word load(Bytes bytes, size_t offset = 0) {
  Word word = 0;
  std::memcpy(&word, bytes.subspan(offset, sizeof word).data(), sizeof word);
  return word;
}

template <std::unsigned_integral Word>
void store(MutableBytes bytes, size_t offset, Word word) {
  std::memcpy(bytes.subspan(offset, sizeof word).data(), &word, sizeof word);
}

/// The ranges must not overlap.
inline void copy_bytes(Bytes from, MutableBytes to) {
  if (!from.empty()) std::memcpy(to.first(from.size()).data(), from.data(), from.size());
}

/// Copies as much as both have, and returns how much that is.
inline size_t copy_some(Bytes from, MutableBytes to) {
  copy_bytes(from.first(std::min(from.size(), to.size())), to);
  return std::min(from.size(), to.size());
}

/// Of two spans that start at the given positions, copies the part that they have in common.
inline void copy_overlap(Bytes from, uint64_t from_position, MutableBytes to, uint64_t to_position) {
  const uint64_t begin = std::max(from_position, to_position);
  const uint64_t end = std::min(from_position + from.size(), to_position + to.size());
  if (begin < end)
    copy_bytes(from.subspan(begin - from_position, end - begin), to.subspan(begin - to_position));
}

inline Bytes bytes_of(std::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

inline std::string_view text_of(Bytes bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

constexpr uint64_t divide_up(uint64_t value, uint64_t unit) {
  return (value / unit) + (value % unit != 0 ? 1 : 0);
}

constexpr uint64_t saturating_subtract(uint64_t value, uint64_t taken) {
  return value > taken ? value - taken : 0;
}

/// Maps differences of small magnitude to small values: 0, -1, 1, -2 become 0, 1, 2, 3.
constexpr uint64_t zigzag(uint64_t difference) { return (difference << 1) ^ (0 - (difference >> 63)); }
constexpr uint64_t unzigzag(uint64_t value) { return (value >> 1) ^ (0 - (value & 1)); }

}  // namespace refrain
