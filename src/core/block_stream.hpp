#pragma once

#include <memory>
#include <string>

#include "refrain/compressor.hpp"

namespace refrain {

/// Runs a BlockCompressor on a stream: in parallel framed blocks, or on the whole input at once.
/// `blocks` must outlive the result. For `appetite`, see Elastic.
std::unique_ptr<Compressor> stream_in_blocks(const BlockCompressor& blocks, std::string name,
                                             uint64_t appetite);

}  // namespace refrain
