// When to suggest --inflate.
#pragma once

#include "io/bytes.hpp"
#include "refrain/refrain.hpp"

namespace refrain::cli {

/// Holds a dozen deflate blocks, and is opened in a few hundredths of a second.
inline constexpr size_t deflate_sample_size = 256 * KiB;

/// Judges by the start of an input.
bool is_mostly_deflate(Bytes sample);

}  // namespace refrain::cli
