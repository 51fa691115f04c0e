#pragma once

#include "longrange/format/block_codec.hpp"

namespace refrain::longrange {

/// Random access that follows a range back through the copies, and decodes only the literal blocks
/// at which it arrives. `encoded` must outlive it.
std::unique_ptr<RandomSource> open_ranges(std::shared_ptr<const BlockCodec> codec, RandomSource& encoded,
                                          const Context& context);

}  // namespace refrain::longrange
