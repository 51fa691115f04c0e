#pragma once

#include "compressors/longrange/block_store.hpp"

namespace refrain::longrange {

/// Fills `out` with the content from `offset` on, by following it back through the copies. Returns
/// false if it gave up, because that would take longer than decoding in order, or too much memory.
bool resolve_range(const BlockCodec& codec, BlockStore& store, uint64_t offset, MutableBytes out,
                   const Context& context);

}  // namespace refrain::longrange
