// The suffix array of a string of integers, by induced sorting (SA-IS; Nong, Zhang and Chan 2009).
// Linear time. libdivsufsort takes only bytes.
#pragma once

#include <cstdint>
#include <span>

namespace refrain {

/// `symbols` are below `alphabet` and fewer than 2^32 - 1; `order` has their size. A suffix comes
/// before those that it is a prefix of. Takes up to 8 bytes for each letter of the alphabet and
/// 5 for each symbol besides.
void sort_integer_suffixes(std::span<const uint32_t> symbols, uint32_t alphabet, std::span<uint32_t> order);

}  // namespace refrain
