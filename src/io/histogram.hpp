#pragma once

#include <array>

#include "io/bytes.hpp"

namespace refrain {

/// How often each byte occurs among fewer than 2^32.
inline std::array<uint32_t, 256> count_bytes(Bytes bytes) {
  // Several sets of counters, so that in a run an increment need not wait for the one before.
  constexpr size_t sets = 4;
  std::array<std::array<uint32_t, 256>, sets> counts{};
  for (; bytes.size() >= sets; bytes = bytes.subspan(sets)) {
    for (size_t set = 0; set < sets; ++set) ++counts[set][bytes[set]];
  }
  for (const uint8_t byte : bytes) ++counts[0][byte];
  for (size_t set = 1; set < sets; ++set) {
    for (size_t byte = 0; byte < 256; ++byte) counts[0][byte] += counts[set][byte];
  }
  return counts[0];
}

}  // namespace refrain
