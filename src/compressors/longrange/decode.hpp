#pragma once

#include "compressors/longrange/block_codec.hpp"

namespace refrain::longrange {

uint64_t least_decoding_memory(const BlockCodec& codec, uint64_t size);
void decode(const BlockCodec& codec, Source& in, Sink& out, const Context& context);

}  // namespace refrain::longrange
