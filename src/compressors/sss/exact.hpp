// Exact LZ77 from the copies at samples (Nalbach's thesis, 3.2 and 4.5); see docs/algorithms/sss.md.
#pragma once

#include "refrain/factorizer.hpp"
#include "text/lce_index.hpp"

namespace refrain::sss {

/// Any values give the same lengths. Tests choose ones that take small texts down every path.
struct ExactTuning {
  /// See Sampling.
  uint32_t hash_mask = Sampling().hash_mask;
  /// Phrases shorter than this come from the index of short patterns. At least 2. A longer reach makes that
  /// index slower to build, and a shorter one needs more samples for the long phrases. From 80 on, the fine
  /// samples take a period of 8 bytes, as in a table of numbers, for a run.
  uint64_t reach = 80;
  /// See SplitSearch. Trying a sample mostly takes one byte comparison, and the cache misses of a group
  /// overlap, so groups up to this size are not worth sorting by their heads.
  uint32_t scan_limit = 64;
  /// Bytes of unsettled text that a thread parses at a time: enough that little is parsed twice at the
  /// borders.
  uint64_t piece_size = 65536;
};

/// What any text of this size needs. One with few repeats needs more, which is checked once known.
uint64_t exact_memory(uint64_t text_size, uint64_t tau);

/// `variant` is standard or classic.
void factorize_exactly(const LceIndex& index, Lz77Variant variant, const ExactTuning& tuning, PhraseSink& out,
                       const Context& context);

}  // namespace refrain::sss
