// The LZ77 algorithms on the succinct suffix tree, and the parameter that its two modules share.
#pragma once

#include "refrain/factorizer.hpp"
#include "text/suffix_tree/succinct_suffix_tree.hpp"

namespace refrain {

inline Parameter epsilon_parameter() {
  return {"epsilon", Parameter::Real{0.01, 1}, "0.25",
          "memory for the suffix array, as a share of a whole one; smaller is slower"};
}

/// For the standard and classic variants.
void factorize_in_place(Bytes text, double epsilon, Lz77Variant variant, PhraseSink& out,
                        const Context& context);
/// For those and the non-overlapping variant.
void factorize_streaming(Bytes text, double epsilon, Lz77Variant variant, PhraseSink& out,
                         const Context& context);
/// For both reversed variants.
void factorize_reversed(Bytes text, double epsilon, Lz77Variant variant, PhraseSink& out,
                        const Context& context);

struct TreeMatch {
  uint64_t suffix = 0;
  uint64_t length = 0;
};

/// The tree must know the earliest suffixes.
TreeMatch longest_match_without_overlap(const SuccinctSuffixTree& tree, uint64_t start);

}  // namespace refrain
