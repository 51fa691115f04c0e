#pragma once

#include <memory>
#include <string>

#include "io/remains.hpp"
#include "pipeline/capabilities.hpp"

namespace refrain {

/// Runs a BlockCompressor on a stream: in parallel framed blocks, or on the whole input at once.
/// `can.blocks` must outlive the result.
std::unique_ptr<Compressor> stream_in_blocks(const Capabilities& can, std::string name);

/// Decodes the intact frames of such a stream; see pipeline/salvage.hpp.
bool salvage_blocks(const BlockCompressor& blocks, const Remains& encoded, SalvageSink& out,
                    const Context& context);

}  // namespace refrain
