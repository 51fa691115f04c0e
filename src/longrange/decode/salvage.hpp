#pragma once

#include "io/remains.hpp"
#include "longrange/format/block_codec.hpp"

namespace refrain::longrange {

/// Decodes the blocks that are whole, and loses the others and every byte that is copied from them.
/// Returns whether the content is known to end where it stopped.
bool salvage(const BlockCodec& codec, const Remains& encoded, SalvageSink& out,
             const Surroundings& surroundings, const Context& context);

}  // namespace refrain::longrange
