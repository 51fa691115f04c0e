#pragma once

#include "longrange/format/block_codec.hpp"
#include "refrain/damage.hpp"

namespace refrain::longrange {

/// Decodes the blocks that are whole, and loses the others and every byte that is copied from them.
/// Returns whether the content is known to end where it stopped.
bool salvage(const BlockCodec& codec, const DamagedStream& encoded, SalvageSink& out, const Context& context);

}  // namespace refrain::longrange
