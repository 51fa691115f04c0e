// Sparse suffix sorting: the order of the suffixes at m chosen positions of a text of n bytes, and the
// common prefixes of neighbours in that order (Köppl's thesis, 4).
//
// With `sss` it is a comparison sort on an LceIndex: O(n log tau + m tau log m) time, 24 bytes a
// position and about n / 8 for the index. For `hsp` see online.hpp.
#pragma once

#include "io/pages.hpp"
#include "refrain/text.hpp"

namespace refrain {

/// Sorts `positions`, which differ and are less than text.size(), by their suffixes. Returns how many
/// bytes each shares with the one before, and 0 for the first. `hsp` writes to the text, and restores it
/// even on failure. context.memory counts the positions but not the text.
///
/// If there are few positions, `automatic` compares their suffixes directly for as long as that is cheaper
/// than building an index. Otherwise it uses `sss`, or `hsp` if no index fits in memory.
LargeArray<uint64_t> sort_sparse_suffixes(MutableBytes text, std::span<uint64_t> positions, LceMethod method,
                                          const Context& context);

}  // namespace refrain
