// What the LZ77 algorithms on suffix trees share (Fischer, I, Köppl and Sadakane, 3).
#pragma once

#include "compressors/lz77/phrase_batcher.hpp"
#include "refrain/factorizer.hpp"
#include "text/common_extension.hpp"
#include "text/packed_arrays.hpp"
#include "text/suffix_tree/leaf_climber.hpp"

namespace refrain {

struct PhraseWitnesses {
  /// B_W: the inner nodes, by id, that are the witnesses of phrases. The root is none.
  RankedBits nodes;
  /// Like B_T, but only for the phrases that copy.
  PackedBits copy_starts;
  uint64_t copies = 0;
};

/// Pass (a) of the algorithms with several passes, for the standard and classic variants.
PhraseWitnesses find_witnesses(const SuffixTree& tree, Lz77Variant variant, const Context& context);

/// At most how many witnesses a text of this size has, in LZ77 or LZ78. They spell distinct strings
/// whose lengths add up to no more than the size, and few such strings are short.
uint64_t max_witnesses(uint64_t text_size);

/// Adds the next copies, whose sources are given, and the lone symbols around them. Each copies as much as
/// matches. That is its witness's string depth, found faster than in the tree.
void add_matches(Bytes text, std::span<const uint64_t> sources, const PackedBits& copy_starts,
                 SourcedPhrases& phrases);

}  // namespace refrain
