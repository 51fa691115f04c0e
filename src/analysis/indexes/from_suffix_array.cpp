// The indexes from a whole suffix array: O(n) time after sorting, in one to two indices for each byte.
#include "analysis/indexes/methods.hpp"
#include "text/lcp.hpp"
#include "text/lpf.hpp"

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

}  // namespace

uint64_t suffix_array_index_memory(uint64_t text_size, const IndexRequest& request) {
  const uint64_t arrays = needs_plcp_array(request) ? 2 : 1;
  return std::max((arrays * text_size * text_index_bytes(text_size)) + suffix_sort_overhead +
                      huge_page_slack(arrays, text_size),
                  request.lpf ? earlier_neighbours_memory(text_size) : 0);
}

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

template void index_from_suffix_array<uint32_t>(Bytes, const IndexRequest&, const Context&);
template void index_from_suffix_array<uint64_t>(Bytes, const IndexRequest&, const Context&);

}  // namespace refrain
