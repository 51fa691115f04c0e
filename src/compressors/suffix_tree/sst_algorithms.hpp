// The LZ77 algorithms on the succinct suffix tree, and the parameter that its two modules share.
#pragma once

#include "refrain/factorizer.hpp"

namespace refrain {

inline Parameter epsilon_parameter() {
  return {"epsilon", Parameter::Real{0.01, 1}, "0.25",
          "memory for the suffix array, as a share of a whole one; smaller is slower"};
}

/// For the standard and classic variants.
void factorize_in_place(Bytes text, double epsilon, Lz77Variant variant, PhraseSink& out,
                        const Context& context);
void factorize_without_overlap(Bytes text, double epsilon, PhraseSink& out, const Context& context);
/// For both reversed variants.
void factorize_reversed(Bytes text, double epsilon, Lz77Variant variant, PhraseSink& out,
                        const Context& context);

}  // namespace refrain
