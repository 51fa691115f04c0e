#pragma once

#include <memory>

#include "longrange/format/block_codec.hpp"

namespace refrain::longrange {

/// Decodes a member in order.
void decode(const std::shared_ptr<const BlockCodec>& codec, Source& in, Sink& out, const Context& context);

}  // namespace refrain::longrange
