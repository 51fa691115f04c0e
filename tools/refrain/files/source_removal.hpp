// --rm.
#pragma once

#include "files/input.hpp"
#include "io/hash.hpp"

namespace refrain::cli {

/// Whether `input` may be removed once its output is on the disk. If not, a warning says why.
/// `output_stays` says whether that output is a file of its own.
bool may_remove(const Input& input, bool output_stays);

/// Reads the file anew, whatever has been read of it so far.
Hash128 present_hash(const Input& input);

/// Removes `input`, unless it has grown. Throws if it is no longer the content with this hash.
void remove_source(Input& input, const Hash128& hash);

}  // namespace refrain::cli
