// The three forms of the LZ77 approximation through a synchronizing set; see docs/algorithms/sss.md.
#pragma once

#include "refrain/factorizer.hpp"
#include "text/synchronizing_set.hpp"

namespace refrain::sss {

enum class Form {
  /// Longest previous factors at samples, and a hash index for the gaps (Nalbach's thesis, 4.3.1, 4.4).
  lpf,
  /// The same with the longest next factors of the reversed text as well (4.3.2).
  lpf_lnf,
  /// At most three times the least number of phrases (3.1.2).
  bounded,
};

/// What any text of this size needs. One with few repeats needs more, which is checked once known.
uint64_t approximation_memory(uint64_t text_size, Form form, uint64_t tau);

void approximate(Bytes text, Form form, Sampling sampling, PhraseSink& out, const Context& context);

}  // namespace refrain::sss
