// Suffix arrays, by libdivsufsort: O(n log n) time at worst, and no memory but the array itself.
// There is no sentinel: a suffix sorts before the suffixes that it is a prefix of.
#pragma once

#include <concepts>
#include <span>

#include "io/pages.hpp"

namespace refrain {

/// The type of a text position in an array. The wide one works for a text of any size.
template <typename Index>
concept TextIndex = std::same_as<Index, uint32_t> || std::same_as<Index, uint64_t>;

/// libdivsufsort's positions are signed, so uint32_t serves up to here and its top bit stays free.
inline constexpr uint64_t max_narrow_text_size = (uint64_t{1} << 31) - 2;
/// libdivsufsort's bucket tables.
inline constexpr uint64_t suffix_sort_overhead = 520 * KiB;

/// For memory estimates: what rounding up to huge pages may add to so many arrays over a text.
constexpr uint64_t huge_page_slack(uint64_t arrays, uint64_t text_size) {
  return arrays * std::min(2 * MiB, 4 * text_size);
}

/// The size of the TextIndex that with_text_index() chooses.
constexpr uint64_t text_index_bytes(uint64_t text_size) { return text_size <= max_narrow_text_size ? 4 : 8; }

/// Calls work(Index{}) with the narrowest TextIndex that serves.
template <typename Work>
decltype(auto) with_text_index(uint64_t text_size, Work&& work) {
  return text_size <= max_narrow_text_size ? work(uint32_t{}) : work(uint64_t{});
}

/// An entry of the suffix array, with that of the LCP array.
struct SortedSuffix {
  uint64_t position;
  /// The length of the prefix that it shares with the suffix before.
  uint64_t shared;
};

/// `suffixes` has the size of `text`.
void sort_suffixes(Bytes text, std::span<uint32_t> suffixes);
void sort_suffixes(Bytes text, std::span<uint64_t> suffixes);

template <TextIndex Index>
LargeArray<Index> suffix_array(Bytes text) {
  LargeArray<Index> suffixes(text.size());
  sort_suffixes(text, suffixes.span());
  return suffixes;
}

}  // namespace refrain
