// Turns contexts, in sorted order, into the BWT rows of their occurrences.
#pragma once

#include "text/bwt_run.hpp"
#include "text/run_length/dictionary.hpp"
#include "text/suffix_array.hpp"

namespace refrain {

/// `suffixes` is a part of the suffix array of the dictionary.
template <TextIndex Index>
std::vector<BwtRun> rows_of(const ContextDictionary& dictionary, std::span<const Index> suffixes);

}  // namespace refrain
