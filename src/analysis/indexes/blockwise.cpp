// The indexes from one pass over the suffixes in sorted order, which are never held all at once. PLCP and
// LPF arrive out of order, and wait in their forms of 2 n bits, in which bit 2 position + value is set.
#include "analysis/indexes/indexes.hpp"
#include "text/memory.hpp"
#include "text/packed_arrays.hpp"
#include "text/suffix_tree/suffix_stream.hpp"

namespace refrain {
namespace {

// Each round scans the whole text, so more of them would take longer than the sorting.
constexpr uint64_t most_sorting_rounds = 16;

void stream_slope_bits(const PackedBits& bits, const BatchUse<Slope>& use) {
  Batcher<Slope> slopes(use);
  uint64_t position = 0;
  bits.for_each_set([&](uint64_t bit) {
    append_value(slopes, position, bit - (2 * position));
    ++position;
  });
  slopes.flush();
}

// A stack of suffixes with increasing positions. A periodic stretch can push all of its suffixes. But those
// are evenly spaced and their matches all end at the same position, so thousands of them share one entry.
class SuffixStack {
 public:
  explicit SuffixStack(const Context& context) : entries_("LPF on the sorted parts of this text", context) {}

  [[nodiscard]] bool has_from(uint64_t position) {
    return !entries_.empty() && entries_.back().position >= position;
  }

  void push(SortedSuffix suffix) {
    if (!entries_.empty() && entries_.back().absorb(suffix)) return;
    entries_.push_back({.position = suffix.position & position_mask,
                        .step = 0,
                        .reach = (suffix.position + suffix.shared) & position_mask,
                        .earlier = 0});
  }

  SortedSuffix pop() {
    Entry& top = entries_.back();
    const SortedSuffix suffix{.position = top.position, .shared = uint64_t{top.reach} - top.position};
    if (top.earlier == 0) {
      entries_.pop_back();
    } else {
      --top.earlier;
      top.position = (suffix.position - top.step) & position_mask;
    }
    return suffix;
  }

 private:
  // No text of 256 TiB is held in memory.
  static constexpr uint64_t position_mask = (uint64_t{1} << 48) - 1;
  static constexpr uint64_t short_mask = 0xFFFF;

  /// The suffix at `position`, and `earlier` ones that lie `step` apart before it.
  struct Entry {
    uint64_t position : 48;
    uint64_t step : 16;
    uint64_t reach : 48;
    uint64_t earlier : 16;

    bool absorb(SortedSuffix next) {
      const uint64_t gap = next.position - position;
      const bool in_step = earlier == 0 ? gap <= short_mask : gap == step && earlier < short_mask;
      if (next.position + next.shared != reach || !in_step) return false;
      position = next.position & position_mask;
      step = gap & short_mask;
      ++earlier;
      return true;
    }
  };

  GrowingArray<Entry> entries_;
};

// 2 n bits for each of PLCP and LPF, rounded up to a huge page.
uint64_t blockwise_bit_memory(uint64_t text_size, const IndexRequest& request) {
  return ((request.plcp ? 1U : 0U) + (request.lpf ? 1U : 0U)) *
         ((text_size / 4) + std::min(text_size, Pages::huge_size));
}

}  // namespace

uint64_t blockwise_index_memory(uint64_t text_size, const IndexRequest& request) {
  const uint64_t streaming = suffix_stream_memory(text_size, text_size / most_sorting_rounds);
  return std::max(2 * text_size, streaming + blockwise_bit_memory(text_size, request)) + MiB;
}

void index_blockwise(Bytes text, const IndexRequest& request, const Context& context) {
  const Phase phase(context, "suffixes, blockwise");
  const uint64_t size = text.size();
  // Half of the spare memory goes to larger, and so fewer, rounds. The rest is left for LPF's stack.
  const uint64_t spare = saturating_subtract(context.memory, blockwise_index_memory(size, request));
  const uint64_t round_size =
      std::min(size, (size / most_sorting_rounds) + (spare / 2 / text_index_bytes(size)));
  const uint64_t held = suffix_stream_memory(size, round_size) + blockwise_bit_memory(size, request);

  Batcher<BwtRun> runs(request.runs);
  PackedBits plcp(request.plcp ? 2 * size : 0);
  PackedBits lpf(request.lpf ? 2 * size : 0);
  // A suffix waits for its LPF value until one that starts earlier follows it.
  SuffixStack waiting(without(context, held));
  const auto settle_from = [&](SortedSuffix next) {
    while (waiting.has_from(next.position)) {
      const SortedSuffix top = waiting.pop();
      lpf.set((2 * top.position) + std::max(top.shared, next.shared));
      next.shared = std::min(top.shared, next.shared);
    }
    return next;
  };
  stream_sorted_suffixes(text, round_size, context, [&](std::span<const SortedSuffix> suffixes) {
    if (request.runs) {
      for (const SortedSuffix& suffix : suffixes) append_rows(runs, BwtRun::of_row(text, suffix.position));
    }
    if (!suffixes.empty() && suffixes.front().position == size) suffixes = suffixes.subspan(1);
    if (request.suffixes) request.suffixes(suffixes);
    for (const SortedSuffix& suffix : suffixes) {
      if (request.plcp) plcp.set((2 * suffix.position) + suffix.shared);
      if (request.lpf) waiting.push(settle_from(suffix));
    }
  });
  runs.flush();
  settle_from({.position = 0, .shared = 0});
  if (request.plcp) stream_slope_bits(plcp, request.plcp);
  if (request.lpf) stream_slope_bits(lpf, request.lpf);
}

}  // namespace refrain
