// LZ77 from a suffix array: at the start of each phrase, compare the text with the two earlier
// suffixes that are closest in sorted order. O(n) time after sorting, in 1.5 n indices.
#pragma once

#include <array>

#include "compressors/lz77/phrase_batcher.hpp"
#include "text/common_extension.hpp"
#include "text/earlier_neighbours.hpp"

namespace refrain {

/// For the standard and classic variants.
template <TextIndex Index>
void factorize_with_suffix_array(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context,
                                 SuffixSorter sorter = SuffixSorter::induced) {
  using Neighbours = EarlierNeighbours<Index>;
  LargeArray<Index> suffixes = [&] {
    const Phase phase(context, "suffix array");
    return suffix_array<Index>(text, context, sorter);
  }();
  const Phase phase(context, "phrases");
  SourcedPhrases phrases(text, variant, out);
  // The start of the next phrase is known too late to prefetch its sources. So the sources of every position
  // are prefetched, which is cheap because most share a cache line with those of the position before. Phrases
  // are then computed this many positions behind, when their sources have arrived.
  constexpr size_t lag = 64;
  std::array<std::pair<Index, Index>, 2 * lag> recent{};
  const auto add_phrase = [&] {
    const auto match = [&](Index source) {
      return std::pair(source == Neighbours::none ? 0 : common_extension(text, phrases.next_start(), source),
                       source);
    };
    const auto [smaller, larger] = recent[phrases.next_start() % recent.size()];
    // On a tie the nearer source wins, as it costs fewer bits.
    const auto [length, source] = std::max(match(smaller), match(larger));
    phrases.add(source, length);
  };
  Neighbours(std::move(suffixes)).for_each(context, [&](size_t position, Index smaller, Index larger) {
    recent[position % recent.size()] = {smaller, larger};
    __builtin_prefetch(text.data() + static_cast<Index>(smaller + 1));
    __builtin_prefetch(text.data() + static_cast<Index>(larger + 1));
    if (position == phrases.next_start() + lag) add_phrase();
  });
  while (phrases.next_start() < text.size()) add_phrase();
}

}  // namespace refrain
