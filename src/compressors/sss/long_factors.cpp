#include "compressors/sss/long_factors.hpp"

#include "compressors/sss/sample_copies.hpp"

namespace refrain::sss {

LongFactors::LongFactors(const ShortFactors& short_factors, const CoarseSamples& coarse,
                         const FineSamples& fine, uint32_t scan_limit, const Context& context)
    : short_factors_(short_factors),
      fine_(fine),
      coarse_search_(coarse, scan_limit, context),
      fine_search_(fine, scan_limit, without(context, coarse_search_.memory())) {}

Factor LongFactors::at(uint64_t position) const {
  Factor best = short_factors_.at(position);
  if (best.length < short_factors_.reach()) return best;
  const SynchronizingSet& coarse = fine_.index().samples();
  const size_t first_coarse = coarse.successor(position);
  std::optional<uint32_t> tried;
  while (position + best.length < fine_.index().text().size()) {
    const Stretch longer = {position, position + best.length + 1};
    if (coarse.context_end(first_coarse) <= longer.end) {
      return coarse_search_.lengthen(position, static_cast<uint32_t>(first_coarse), best);
    }
    const std::optional<uint32_t> anchor = fine_.anchor_of(longer);
    if (!anchor || anchor == tried) break;
    best = fine_search_.lengthen(position, *anchor, best);
    tried = anchor;
  }
  return best;
}

}  // namespace refrain::sss
