// The methods behind build_indexes(). The text is not empty. Those with an Index exist for both.
#pragma once

#include <memory>

#include "analysis/indexes/indexes.hpp"
#include "text/run_length/sampled_runs.hpp"

namespace refrain {

uint64_t suffix_array_index_memory(uint64_t text_size, const IndexRequest& request);
template <TextIndex Index>
void index_from_suffix_array(Bytes text, const IndexRequest& request, const Context& context);

uint64_t blockwise_index_memory(uint64_t text_size, const IndexRequest& request);
void index_blockwise(Bytes text, const IndexRequest& request, const Context& context);

uint64_t suffix_tree_index_memory(uint64_t text_size);
void lpf_from_suffix_tree(Bytes text, const BatchUse<Slope>& use, const Context& context);

/// Calls `committed` once it is known that the runs fit, before the request gets anything.
template <TextIndex Index>
void index_from_runs(Bytes text, std::unique_ptr<BwtRunFinder> finder, const IndexRequest& request,
                     const Context& context, const std::function<void()>& committed);

}  // namespace refrain
