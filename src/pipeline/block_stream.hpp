#pragma once

#include <memory>
#include <string>

#include "refrain/compressor.hpp"

namespace refrain {

/// Runs a BlockCompressor on a stream: in parallel framed blocks, or on the whole input at once.
/// `blocks` must outlive the result.
std::unique_ptr<Compressor> stream_in_blocks(const BlockCompressor& blocks, std::string name);

}  // namespace refrain
