// The sizes that encoders and decoders of LZ78 and LZW agree on.
#pragma once

#include <cstdint>
#include <string>

#include "refrain/error.hpp"

namespace refrain::lz78 {

/// A phrase in the dictionary: its number in LZ78, its code plus one in LZW. 0 is none.
using Node = uint32_t;

inline constexpr uint32_t alphabet_size = 256;

/// Nodes have 32 bits, and a hash table of 2^32 slots holds this many at a load below 0.95.
/// Longer inputs need a dictionary limit.
inline constexpr uint64_t max_phrases = 4'000'000'000;

[[noreturn]] inline void throw_too_many_phrases() {
  throw Error(ErrorCode::memory_limit,
              "a dictionary holds at most " + std::to_string(max_phrases) +
                  " phrases; give lz78 or lzw a limit, such as limit=1G, to empty it when it is full");
}

}  // namespace refrain::lz78
