#include "analysis/indexes/indexes.hpp"

#include "analysis/indexes/methods.hpp"

namespace refrain {
namespace {

// Below this size either method takes milliseconds.
constexpr uint64_t least_size_for_runs = 256 * KiB;
// The run-length method is faster than a suffix array once the text is about this many times larger than its
// dictionary, even for the requests that do the most work for each run.
constexpr uint64_t least_dictionary_saving = 4;

// Builds the indexes from the runs of the BWT. Unless it is `forced`, it returns false if the runs do not fit
// in memory, or if the text is not repetitive and a suffix array fits.
bool try_runs(Bytes text, const IndexRequest& request, bool forced, bool array_fits, const Context& context) {
  bool committed = forced;
  try {
    auto finder = BwtRunFinder::tuned_to(text, context);
    if (!forced && array_fits && finder->dictionary_size() * least_dictionary_saving > text.size())
      return false;
    with_text_index(text.size(), [&]<typename Index>(Index) {
      index_from_runs<Index>(text, std::move(finder), request, context, [&] { committed = true; });
    });
    return true;
  } catch (const Error& error) {
    if (committed || error.code() != ErrorCode::memory_limit) throw;
    return false;
  }
}

}  // namespace

IndexMethod build_indexes(Bytes text, const IndexRequest& request, IndexMethod method,
                          const Context& context) {
  if (text.empty()) {
    if (request.runs) request.runs(std::array{BwtRun::of_row(text, 0)});
    return method == IndexMethod::automatic ? IndexMethod::sa : method;
  }
  if (method == IndexMethod::sst) {
    if (!request.lpf || request.runs || request.suffixes || request.plcp) {
      throw Error(ErrorCode::misuse, "the method sst gives only LPF");
    }
    require_memory(context, suffix_tree_index_memory(text.size()), "the suffix tree", "use --method auto");
    lpf_from_suffix_tree(text, request.lpf, context);
    return method;
  }
  const uint64_t array_memory = suffix_array_index_memory(text.size(), request);
  const bool array_fits = array_memory <= context.memory;
  const bool forced = method == IndexMethod::rlbwt;
  const bool may_pay =
      method == IndexMethod::automatic && (text.size() >= least_size_for_runs || !array_fits);
  if ((forced || may_pay) && try_runs(text, request, forced, array_fits, context)) return IndexMethod::rlbwt;

  if (method == IndexMethod::blockwise || (method == IndexMethod::automatic && !array_fits)) {
    require_memory(context, blockwise_index_memory(text.size(), request),
                   "sorting the suffixes of this text");
    index_blockwise(text, request, context);
    return IndexMethod::blockwise;
  }
  require_memory(context, array_memory, "the suffix array", "use --method auto");
  with_text_index(text.size(),
                  [&]<typename Index>(Index) { index_from_suffix_array<Index>(text, request, context); });
  return IndexMethod::sa;
}

}  // namespace refrain
