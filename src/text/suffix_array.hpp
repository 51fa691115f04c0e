// Suffix arrays, in O(n log n) time at worst and almost no memory but the array itself.
// There is no sentinel: a suffix sorts before the suffixes that it is a prefix of.
#pragma once

#include <concepts>
#include <span>

#include "io/pages.hpp"
#include "refrain/context.hpp"

namespace refrain {

/// The type of a text position in an array. The wide one works for a text of any size.
template <typename Index>
concept TextIndex = std::same_as<Index, uint32_t> || std::same_as<Index, uint64_t>;

/// Both sorters use the top bit of an entry, so uint32_t serves up to here.
inline constexpr uint64_t max_narrow_text_size = (uint64_t{1} << 31) - 2;
/// The bucket tables of either sorter.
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

/// Both give the same array. Induced sorting is about twice as fast, and leaves a text to libdivsufsort if it
/// would need more memory for it.
enum class SuffixSorter { induced, divsufsort };

/// `suffixes` has the size of `text`.
void sort_suffixes(Bytes text, std::span<uint32_t> suffixes, const Context& context = {},
                   SuffixSorter sorter = SuffixSorter::induced);
void sort_suffixes(Bytes text, std::span<uint64_t> suffixes, const Context& context = {},
                   SuffixSorter sorter = SuffixSorter::induced);

template <TextIndex Index>
LargeArray<Index> suffix_array(Bytes text, const Context& context = {},
                               SuffixSorter sorter = SuffixSorter::induced) {
  LargeArray<Index> suffixes(text.size());
  sort_suffixes(text, suffixes.span(), context, sorter);
  return suffixes;
}

/// `symbols` are below `alphabet` and fewer than 2^32 - 1; `order` has their size. A suffix comes
/// before those that it is a prefix of. Besides, it takes the larger of 8 bytes for each letter of the
/// alphabet and 2 for each symbol; from 2^31 symbols on, twice that and 16 more for each symbol.
void sort_integer_suffixes(std::span<const uint32_t> symbols, uint32_t alphabet, std::span<uint32_t> order);

/// Where find_last_column() puts the Burrows-Wheeler transform. Ranks are those of the suffix array, without
/// a sentinel.
struct LastColumn {
  /// For each rank, the byte before that suffix; 0 for the whole text. It has the size of the text.
  MutableBytes bytes;
  /// The rank of the suffix at each multiple of 2^step_bits that is less than the size of the text.
  std::span<uint32_t> ranks;
  unsigned step_bits;

  void set(size_t rank, size_t position, uint8_t before) const {
    bytes[rank] = before;
    if ((position & ((size_t{1} << step_bits) - 1)) == 0) [[unlikely]] {
      ranks[position >> step_bits] = static_cast<uint32_t>(rank);
    }
  }
};

/// Takes the memory of a suffix array of uint32_t meanwhile. Induced sorting reads the byte before each
/// suffix anyway, so this saves a cache miss for each byte over reading the column from the array.
void find_last_column(Bytes text, const LastColumn& column, const Context& context = {},
                      SuffixSorter sorter = SuffixSorter::induced);

}  // namespace refrain
