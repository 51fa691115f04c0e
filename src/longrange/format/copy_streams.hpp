// A block's copies as streams of integers for a coder; see docs/formats/longrange.md.
#pragma once

#include "longrange/format/block.hpp"
#include "refrain/coder.hpp"

namespace refrain::longrange {

inline constexpr size_t copy_batch_size = size_t{1} << 14;
/// The memory of one batch, for each copy in it.
inline constexpr size_t copy_batch_bytes = 1 + (4 * sizeof(uint64_t));

void write_copies(const Block& block, Encoder& out);

/// Fills block.copies. They are checked to cover block.span together with the literals, and to read
/// only what comes before them. It stops early once they reach position `end`.
void read_copies(Decoder& in, uint64_t copy_count, uint64_t literal_count, uint64_t end, Block& block);

}  // namespace refrain::longrange
