// The Burrows-Wheeler transform of one block (Burrows and Wheeler, "A block-sorting lossless data
// compression algorithm", 1994, sections 2 and 4), on the text with a smallest sentinel.
//
// Beyond the paper, the rows of several text positions are stored, not one. Inverting is a chain of
// cache misses, and separate chains overlap their misses and run on separate threads.
#pragma once

#include <algorithm>

#include "io/bytes.hpp"
#include "refrain/context.hpp"

namespace refrain {

/// The distance between the positions whose rows are stored; part of the format. It is a power of two that
/// gives at most 256 rows, enough for 16 threads. The minimum keeps their cost to 4 bytes in 32 KiB.
constexpr uint64_t bwt_chain_length(uint64_t size) { return std::max(32 * KiB, std::bit_ceil(size) / 256); }

/// Fills `text` from the last column without the sentinel, which those rows follow. Linear time.
void invert_bwt(Bytes encoded, MutableBytes text, const Context& context);
uint64_t invert_bwt_memory(uint64_t size);

}  // namespace refrain
