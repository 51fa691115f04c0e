// Searches an index for a list of patterns, on all threads.
#pragma once

#include "analysis/index_command.hpp"
#include "analysis/lists.hpp"

namespace refrain::cli {

LargeArray<uint64_t> count_patterns(const RunLengthIndex& index, const PatternList& patterns,
                                    const Context& context);

/// Adds a row for each occurrence, in order: the number of the pattern, and the position.
void locate_patterns(const RunLengthIndex& index, const PatternList& patterns, NumberRows& rows,
                     const Context& context);

}  // namespace refrain::cli
