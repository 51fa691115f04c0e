#pragma once

#include "longrange/format/block_codec.hpp"
#include "longrange/format/prelude.hpp"
#include "longrange/match/settings.hpp"

namespace refrain::longrange {

uint64_t least_encoding_memory(const Settings& settings, const BlockCodec& codec, uint64_t size);
void encode(const Settings& settings, const BlockCodec& codec, Source& in, Sink& out, const Context& context);

using WriteBlock = std::function<void(EncodedBlock)>;

/// Encodes a part of an input whose other parts are encoded elsewhere. `before` holds all chunks before it,
/// as they were filtered, and `filterer` is in the state in which they left it. The blocks go to `write` in
/// order and without frames.
void encode_part(const Settings& settings, const BlockCodec& codec, Source& in, Prelude& before,
                 ChunkFilterer filterer, const WriteBlock& write, const Context& context);

}  // namespace refrain::longrange
