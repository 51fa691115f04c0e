// Inputs of -d that are not archives.
#pragma once

#include <functional>

#include "files/input.hpp"

namespace refrain::cli {

/// Throws if `input` is a file that another compressor wrote, and names its format.
void refuse_foreign_format(Input& input);

/// Calls `decode` with the bytes of `input`, or if they are no archive, copies them to `out`.
void decode_or_pass(Input& input, Sink& out, const std::function<void(Source&)>& decode);

}  // namespace refrain::cli
