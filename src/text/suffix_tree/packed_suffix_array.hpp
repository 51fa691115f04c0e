// The suffix array in n lg n bits, and the LCP array from it in a few more.
#pragma once

#include "text/suffix_tree/packed_arrays.hpp"
#include "text/suffix_tree/suffix_stream.hpp"

namespace refrain {

/// With the empty suffix, which has rank 0.
PackedIntegers packed_suffix_array(Bytes text, const Context& context);
/// The peak of that, with the result.
uint64_t packed_suffix_array_memory(uint64_t text_size);

/// Passes on each suffix with what it shares with the one before. It keeps only a sample of the PLCP array
/// (Kärkkäinen, Manzini and Puglisi, "Permuted longest-common-prefix array"), and takes O(n) time.
void stream_with_lcp(Bytes text, const PackedIntegers& suffixes, const Context& context,
                     const BatchUse<SortedSuffix>& use);
uint64_t stream_with_lcp_memory(uint64_t text_size);

}  // namespace refrain
