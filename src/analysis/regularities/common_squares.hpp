// The squares that occur in each of several texts (Köppl's thesis, 3.5.8).
//
// The thesis counts the texts below each node of one generalized suffix tree, which holds all texts at once
// and needs a delimiter for each. This takes the squares of the first text, and follows them from each text
// to the next in the suffix and LCP arrays of just those two. Each text is sorted at most twice.
#pragma once

#include "analysis/regularities/squares.hpp"
#include "io/buffer.hpp"

namespace refrain {

/// Reports the leftmost occurrences in the first text, by rising length, then by rising start.
/// context.memory counts the texts.
void find_common_squares(Buffer first, std::span<Source* const> others, const Context& context,
                         const std::function<void(Square)>& report);

}  // namespace refrain
