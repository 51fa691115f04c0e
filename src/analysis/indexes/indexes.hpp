// The suffix array, LCP, PLCP, LPF and BWT of a text, by whichever method suits the text and the memory.
// All methods give the same values.
#pragma once

#include "refrain/context.hpp"
#include "text/bwt_run.hpp"
#include "text/slopes.hpp"
#include "text/suffix_array.hpp"

namespace refrain {

/// Each member that is set gets its whole index, in order. They share the work.
struct IndexRequest {
  BatchUse<BwtRun> runs{};
  /// Without the empty suffix.
  BatchUse<SortedSuffix> suffixes{};
  /// Whether `suffixes` needs SortedSuffix::shared.
  bool with_lcp = false;
  BatchUse<Slope> plcp{};
  BatchUse<Slope> lpf{};
};

enum class IndexMethod {
  /// rlbwt if the text is repetitive, and otherwise sa; failing that, the next that fits the memory.
  automatic,
  /// From the whole suffix array.
  sa,
  /// From the runs of the BWT.
  rlbwt,
  /// From the suffix array in pieces: slow, but small for any text.
  blockwise,
  /// From the succinct suffix tree. Only for a request of LPF alone, and never chosen automatically.
  sst,
};

/// Returns the method that it took.
IndexMethod build_indexes(Bytes text, const IndexRequest& request, IndexMethod method,
                          const Context& context);

}  // namespace refrain
