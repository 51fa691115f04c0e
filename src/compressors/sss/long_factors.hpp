// Longest previous factors beyond the reach of the short index (Nalbach's thesis, 3.2.2 and 4.5).
//
// The thesis samples the ends of the approximate phrases and every delta-th position. It cannot tell where a
// source has its sample, so it tries delta splits of each phrase, and in text of runs or tandem repeats each
// of them has many candidates. Here the samples are synchronizing, so a phrase and its source have them at
// the same offsets. One split is then enough to tell whether a factor can be longer, and another is needed
// only if the longer factor has another anchor. That happens O(log tau) times in expectation.
#pragma once

#include "compressors/sss/fine_samples.hpp"
#include "compressors/sss/short_factors.hpp"
#include "compressors/sss/split_search.hpp"

namespace refrain::sss {

class LongFactors {
 public:
  /// `short_factors` has the reach of `fine`, and knows its copies and those that it was selected by. All
  /// three must outlive this. See SplitSearch for `scan_limit`.
  LongFactors(const ShortFactors& short_factors, const CoarseSamples& coarse, const FineSamples& fine,
              uint32_t scan_limit, const Context& context);

  /// The longest previous factor. Safe on any number of threads.
  [[nodiscard]] Factor at(uint64_t position) const;

 private:
  const ShortFactors& short_factors_;
  const FineSamples& fine_;
  SplitSearch coarse_search_, fine_search_;
};

}  // namespace refrain::sss
