// The suffix array, LCP, PLCP, LPF and BWT of a text, by whichever method suits the text and the memory.
// All methods give the same values.
#pragma once

#include "refrain/text.hpp"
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

/// Returns the method that it took.
SuffixMethod build_indexes(Bytes text, const IndexRequest& request, SuffixMethod method,
                           const Context& context);
/// The same with a given type of index, so that tests can try the wide one on small texts.
template <TextIndex Index>
SuffixMethod build_indexes(Bytes text, const IndexRequest& request, SuffixMethod method,
                           const Context& context);

/// What the methods `sa` and `blockwise` need.
uint64_t suffix_array_index_memory(uint64_t text_size, const IndexRequest& request);
uint64_t blockwise_index_memory(uint64_t text_size, const IndexRequest& request);
/// The method `blockwise`, for a text that is not empty.
void index_blockwise(Bytes text, const IndexRequest& request, const Context& context);

/// The same values as IndexRequest::lpf, from the succinct suffix tree.
void lpf_from_suffix_tree(Bytes text, const BatchUse<Slope>& use, const Context& context);

}  // namespace refrain
