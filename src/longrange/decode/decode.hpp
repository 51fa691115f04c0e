#pragma once

#include "longrange/decode/block_store.hpp"
#include "longrange/decode/executor.hpp"

namespace refrain::longrange {

uint64_t least_decoding_memory(const BlockCodec& codec, uint64_t size);

/// Decodes a member in order.
void decode(const std::shared_ptr<const BlockCodec>& codec, Source& in, Sink& out,
            const Surroundings& surroundings, const Context& context);

/// Decodes the last stream of `store` in order. The context's reference is already in its views.
void decode_stored(BlockStore& store, Sink& out, const Context& context);

/// Carries out the streams of `store` up to position `stop`, in a history that is still empty.
void replay(BlockStore& store, History& history, uint64_t stop, const Executor::Hooks& hooks,
            const Context& context);

}  // namespace refrain::longrange
