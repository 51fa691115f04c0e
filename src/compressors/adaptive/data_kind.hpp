// Guessing the kind of data from its bytes. A wrong guess costs only compression.
#pragma once

#include "io/bytes.hpp"

namespace refrain {

/// Prose, source code or markup in ASCII or UTF-8, perhaps with the zero padding of a tar file.
bool looks_like_text(Bytes data);

/// Starts with an x86 program, or is dense with its call instructions.
bool looks_like_x86(Bytes data);

/// Not even zstd finds anything in it.
bool looks_incompressible(Bytes data);

}  // namespace refrain
