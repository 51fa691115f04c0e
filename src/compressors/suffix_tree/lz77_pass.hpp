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

/// Makes LZ77 phrases, in text order, from their sources.
class SourcedPhrases {
 public:
  SourcedPhrases(Bytes text, Lz77Variant variant, PhraseSink& out)
      : text_(text), variant_(variant), phrases_(out) {}

  [[nodiscard]] uint64_t next_start() const { return next_start_; }

  /// A length of 0 gives a lone symbol.
  void add(uint64_t source, uint64_t length) {
    const Phrase phrase = lz77_phrase(text_, variant_, next_start_, source, length);
    phrases_.add(phrase);
    next_start_ += phrase.length;
    if (next_start_ == text_.size()) phrases_.flush();
  }
  /// Adds the next copies, whose sources are given, and the lone symbols around them. Each copies as much as
  /// matches. That is its witness's string depth, found faster than in the tree.
  void add_matches(std::span<const uint64_t> sources, const PackedBits& copy_starts) {
    for (const uint64_t source : sources) __builtin_prefetch(&text_[source]);
    for (size_t copy = 0; next_start_ < text_.size();) {
      if (!copy_starts[next_start_]) {
        add(0, 0);
      } else if (copy < sources.size()) {
        const uint64_t source = sources[copy++];
        add(source, common_extension(text_, source, next_start_));
      } else {
        break;
      }
    }
  }

 private:
  Bytes text_;
  Lz77Variant variant_;
  PhraseBatcher phrases_;
  uint64_t next_start_ = 0;
};

}  // namespace refrain
