// Guessing the kind of data from its bytes. A wrong guess costs only compression.
#pragma once

#include <functional>

#include "io/zstd_frames.hpp"

namespace refrain {

/// Calls look(stretch) for a few short stretches that are spread evenly over the data.
void for_each_stretch(Bytes data, const std::function<void(Bytes)>& look);

/// The share of the bytes in those stretches that count(stretch) counts.
double sampled_share(Bytes data, const std::function<size_t(Bytes)>& count);

/// Prose, source code or markup in ASCII or UTF-8, perhaps with the zero padding of a tar file.
bool looks_like_text(Bytes data);

/// The share of decimal digits. Prose and source code have up to 5%, and noise has 4%.
double share_of_digits(Bytes data);
/// Logs and JSON have at least this share.
inline constexpr double some_digits = 0.1;

/// Binary records of one size, such as an array of integers or of floats.
bool looks_like_binary_table(Bytes data);

/// All byte values are about equally frequent. It may still hold repeats.
bool looks_random(Bytes data);

/// Not even zstd finds anything in it. Pass a `zstd` to reuse its memory for many small pieces.
bool looks_incompressible(Bytes data, const ZstdFrames& zstd = ZstdFrames(1));

}  // namespace refrain
