#include "analysis/indexes/indexes.hpp"

#include "text/lcp.hpp"
#include "text/lpf.hpp"
#include "text/run_length/previous_factors.hpp"
#include "text/run_length/run_length_suffix_array.hpp"

namespace refrain {
namespace {

// Random accesses are prefetched this many rows ahead, to hide the latency of memory.
constexpr size_t rows_ahead = 32;

bool needs_plcp_array(const IndexRequest& request) {
  return request.plcp || (request.suffixes && request.with_lcp);
}

template <TextIndex Index>
void read_runs(Bytes text, std::span<const Index> suffixes, const BatchUse<BwtRun>& use) {
  Batcher<BwtRun> runs(use);
  runs.add(BwtRun::of_row(text, text.size()));
  for (size_t rank = 0; rank < suffixes.size(); ++rank) {
    __builtin_prefetch(&text[suffixes[std::min(rank + rows_ahead, suffixes.size() - 1)]]);
    append_rows(runs, BwtRun::of_row(text, suffixes[rank]));
  }
  runs.flush();
}

// `plcp` may be empty.
template <TextIndex Index>
void read_suffixes(std::span<const Index> suffixes, std::span<const Index> plcp,
                   const BatchUse<SortedSuffix>& use) {
  Batcher<SortedSuffix> batches(use);
  for (size_t rank = 0; rank < suffixes.size(); ++rank) {
    if (!plcp.empty()) __builtin_prefetch(&plcp[suffixes[std::min(rank + rows_ahead, suffixes.size() - 1)]]);
    batches.add({.position = suffixes[rank], .shared = plcp.empty() ? 0 : plcp[suffixes[rank]]});
  }
  batches.flush();
}

// From a whole suffix array: O(n) time after sorting, in one to two indices for each byte.
template <TextIndex Index>
void index_from_suffix_array(Bytes text, const IndexRequest& request, const Context& context) {
  LargeArray<Index> suffixes = [&] {
    const Phase phase(context, "suffix array");
    return suffix_array<Index>(text, context);
  }();
  if (request.runs) {
    const Phase phase(context, "BWT runs");
    read_runs<Index>(text, suffixes.span(), request.runs);
  }
  LargeArray<Index> plcp;
  if (needs_plcp_array(request)) {
    const Phase phase(context, "PLCP");
    plcp = permuted_lcp<Index>(text, suffixes.span());
    if (request.plcp) {
      Batcher<Slope> slopes(request.plcp);
      for (size_t position = 0; position < text.size(); ++position)
        append_value(slopes, position, plcp[position]);
      slopes.flush();
    }
  }
  if (request.suffixes) {
    const Phase phase(context, "suffixes");
    read_suffixes<Index>(suffixes.span(), plcp.span(), request.suffixes);
  }
  plcp = {};
  if (request.lpf) {
    const Phase phase(context, "previous factors");
    Batcher<Slope> slopes(request.lpf);
    for_each_longest_previous_factor(
        text, std::move(suffixes), context,
        [&](size_t position, size_t length, size_t /*source*/) { append_value(slopes, position, length); });
    slopes.flush();
  }
}

template <TextIndex Index>
void pass_on_runs(std::span<const SampledRun<Index>> runs, const BatchUse<BwtRun>& use) {
  Batcher<BwtRun> batches(use);
  uint64_t row = 0;
  for (const auto& [end_row, first, last, symbol] : runs) {
    batches.add(
        {.length = end_row - std::exchange(row, end_row), .first = first, .last = last, .symbol = symbol});
  }
  batches.flush();
}

// In compressed space, from the structures of text/run_length. Calls `committed` once it is known that the
// runs fit, before the request gets anything.
template <TextIndex Index>
void index_from_runs(Bytes text, std::unique_ptr<BwtRunFinder> finder, const IndexRequest& request,
                     const Context& context, const std::function<void()>& committed) {
  using SuffixArray = RunLengthSuffixArray<Index>;
  if (!request.suffixes && !request.plcp && !request.lpf) {
    finder->stream(context, [&](std::span<const BwtRun> runs) {
      committed();
      if (request.runs) request.runs(runs);
    });
    return;
  }
  const uint64_t bytes_per_run =
      std::max(sizeof(PhiInterval<Index>) + (request.suffixes ? SuffixArray::bytes_per_run : 0),
               request.lpf ? previous_factors_bytes_per_run<Index> : 0);
  const uint64_t fixed = request.suffixes ? SuffixArray::fixed_memory(text.size()) : 0;
  auto runs = collect_runs<Index>(std::move(finder), {.per_run = bytes_per_run, .fixed = fixed}, context);
  committed();
  if (request.runs) pass_on_runs<Index>(runs.span(), request.runs);
  auto intervals = phi_intervals<Index>(text, runs.span(), context);
  if (request.plcp) stream_slopes(intervals, request.plcp);
  if (request.suffixes) {
    SuffixArray(runs.span(), intervals.span(), context).stream(context, request.suffixes);
  }
  runs = {};
  if (request.lpf) stream_slopes(previous_factors(std::move(intervals), context), request.lpf);
}

// Below this size either method takes milliseconds.
constexpr uint64_t least_size_for_runs = 256 * KiB;
// The run-length method is faster than a suffix array once the text is about this many times larger than its
// dictionary, even for the requests that do the most work for each run.
constexpr uint64_t least_dictionary_saving = 4;

// Builds the indexes from the runs of the BWT. Unless it is `forced`, it returns false if the runs do not fit
// in memory, or if the text is not repetitive and a suffix array fits.
template <TextIndex Index>
bool try_runs(Bytes text, const IndexRequest& request, bool forced, bool array_fits, const Context& context) {
  bool committed = forced;
  try {
    auto finder = BwtRunFinder::tuned_to(text, context);
    if (!forced && array_fits && finder->dictionary_size() * least_dictionary_saving > text.size())
      return false;
    index_from_runs<Index>(text, std::move(finder), request, context, [&] { committed = true; });
    return true;
  } catch (const Error& error) {
    if (committed || error.code() != ErrorCode::memory_limit) throw;
    return false;
  }
}

}  // namespace

uint64_t suffix_array_index_memory(uint64_t text_size, const IndexRequest& request) {
  const uint64_t arrays = needs_plcp_array(request) ? 2 : 1;
  return std::max((arrays * text_size * text_index_bytes(text_size)) + suffix_sort_overhead +
                      huge_page_slack(arrays, text_size),
                  request.lpf ? earlier_neighbours_memory(text_size) : 0);
}

template <TextIndex Index>
SuffixMethod build_indexes(Bytes text, const IndexRequest& request, SuffixMethod method,
                           const Context& context) {
  if (text.empty()) {
    if (request.runs) request.runs(std::array{BwtRun::of_row(text, 0)});
    return method == SuffixMethod::automatic ? SuffixMethod::sa : method;
  }
  const uint64_t array_memory = suffix_array_index_memory(text.size(), request);
  const bool array_fits = array_memory <= context.memory;
  const bool forced = method == SuffixMethod::rlbwt;
  const bool may_pay =
      method == SuffixMethod::automatic && (text.size() >= least_size_for_runs || !array_fits);
  if ((forced || may_pay) && try_runs<Index>(text, request, forced, array_fits, context))
    return SuffixMethod::rlbwt;

  if (method == SuffixMethod::blockwise || (method == SuffixMethod::automatic && !array_fits)) {
    require_memory(context, blockwise_index_memory(text.size(), request),
                   "sorting the suffixes of this text");
    index_blockwise(text, request, context);
    return SuffixMethod::blockwise;
  }
  require_memory(context, array_memory, "the suffix array", "use --method auto");
  index_from_suffix_array<Index>(text, request, context);
  return SuffixMethod::sa;
}

template SuffixMethod build_indexes<uint64_t>(Bytes, const IndexRequest&, SuffixMethod, const Context&);

SuffixMethod build_indexes(Bytes text, const IndexRequest& request, SuffixMethod method,
                           const Context& context) {
  return with_text_index(text.size(), [&]<typename Index>(Index) {
    return build_indexes<Index>(text, request, method, context);
  });
}

}  // namespace refrain
