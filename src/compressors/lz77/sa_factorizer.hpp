// LZ77 from a suffix array: at the start of each phrase, compare the text with the two earlier
// suffixes that are closest in sorted order. O(n) time after sorting, in 1.5 n indices.
#pragma once

#include "compressors/lz77/phrase_batcher.hpp"
#include "text/common_extension.hpp"
#include "text/earlier_neighbours.hpp"

namespace refrain {

/// For the standard and classic variants.
template <TextIndex Index>
void factorize_with_suffix_array(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) {
  using Neighbours = EarlierNeighbours<Index>;
  LargeArray<Index> suffixes = [&] {
    const Phase phase(context, "suffix array");
    return suffix_array<Index>(text);
  }();
  const Phase phase(context, "phrases");
  PhraseBatcher phrases(out);
  size_t next_start = 0;
  Neighbours(std::move(suffixes)).for_each(context, [&](size_t position, Index smaller, Index larger) {
    if (position != next_start) return;
    // On a tie the nearer source wins, as it costs fewer bits.
    const auto match = [&](Index source) {
      return std::pair(source == Neighbours::none ? 0 : common_extension(text, position, source), source);
    };
    const auto [length, source] = std::max(match(smaller), match(larger));
    const Phrase phrase = lz77_phrase(text, variant, position, source, length);
    phrases.add(phrase);
    next_start += phrase.length;
  });
  phrases.flush();
}

}  // namespace refrain
