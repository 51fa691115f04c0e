#pragma once

#include "compressors/longrange/block_codec.hpp"
#include "compressors/longrange/settings.hpp"

namespace refrain::longrange {

uint64_t least_encoding_memory(const BlockCodec& codec, uint64_t size);
/// With this much more than the least, for any size, the table is not cut.
uint64_t table_appetite(const Settings& settings, const BlockCodec& codec);
void encode(const Settings& settings, const BlockCodec& codec, Source& in, Sink& out, const Context& context);

}  // namespace refrain::longrange
