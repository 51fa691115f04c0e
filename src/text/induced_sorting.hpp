// Suffix arrays by induced sorting (SA-IS; Nong, Zhang and Chan, "Two efficient algorithms for linear time
// suffix array construction"). The parts are in the folder induced_sorting, and level.hpp joins them.
// Sorting the distinct LMS substrings takes O(n log n) time at worst, and everything else is linear.
#pragma once

#include <cstdint>
#include <span>

#include "text/suffix_array.hpp"

namespace refrain {

/// These work within the array and suffix_sort_overhead. They return false, with the array in disorder, if
/// the buckets of a reduced text do not fit there. That takes a text in which nearly every second position is
/// a local minimum, and which hardly repeats.
[[nodiscard]] bool try_induced_sorting(Bytes text, std::span<uint32_t> suffixes, const Context& context);
[[nodiscard]] bool try_induced_sorting(Bytes text, std::span<uint64_t> suffixes, const Context& context);
[[nodiscard]] bool try_induced_sorting(Bytes text, std::span<uint32_t> suffixes, const LastColumn& column,
                                       const Context& context);

/// `symbols` are below `alphabet` and fewer than 2^32 - 1; `order` has their size. A suffix comes
/// before those that it is a prefix of. Besides, it takes the larger of 8 bytes for each letter of the
/// alphabet and 2 for each symbol; from 2^31 symbols on, twice that and 16 more for each symbol.
void sort_integer_suffixes(std::span<const uint32_t> symbols, uint32_t alphabet, std::span<uint32_t> order);

}  // namespace refrain
