// The indexes from one pass over the suffixes in sorted order, which are never held all at once. PLCP and
// LPF arrive out of order, and wait in their forms of 2 n bits.
#include "analysis/index_methods.hpp"
#include "text/suffix_tree/suffix_stream.hpp"

namespace refrain {
namespace {

// Each round scans the whole text, so more of them would take longer than the sorting.
constexpr uint64_t most_sorting_rounds = 16;

// LPF from the suffix array and LCP in rank order. A suffix waits until one
// that starts earlier follows it.
class WaitingSuffixes {
 public:
  WaitingSuffixes(uint64_t text_size, const Context& context) : lengths_(text_size), context_(context) {}

  void add(SortedSuffix suffix) {
    for (; size_ > 0 && stack_[size_ - 1].position > suffix.position; --size_) {
      const SortedSuffix& top = stack_[size_ - 1];
      lengths_.set(top.position, std::max(top.shared, suffix.shared));
      suffix.shared = std::min(top.shared, suffix.shared);
    }
    if (size_ == stack_.size()) {
      // It grows as deep as the longest run of the text.
      const size_t larger = size_ + (size_ / 4) + 1024;
      require_memory(context_, larger * sizeof(SortedSuffix), "LPF on the long runs of this text");
      stack_.resize(larger);
    }
    stack_[size_++] = suffix;
  }

  void finish(const BatchUse<Slope>& use) {
    for (const SortedSuffix& suffix : stack_.span().first(size_))
      lengths_.set(suffix.position, suffix.shared);
    lengths_.stream(use);
  }

 private:
  SlopeBits lengths_;
  Context context_;
  LargeArray<SortedSuffix> stack_;
  size_t size_ = 0;
};

uint64_t blockwise_bit_memory(uint64_t text_size, const IndexRequest& request) {
  return ((request.plcp ? 1U : 0U) + (request.lpf ? 1U : 0U)) * SlopeBits::memory(text_size);
}

}  // namespace

uint64_t blockwise_index_memory(uint64_t text_size, const IndexRequest& request) {
  const uint64_t streaming = suffix_stream_memory(text_size, text_size / most_sorting_rounds);
  return std::max(2 * text_size, streaming + blockwise_bit_memory(text_size, request)) + MiB;
}

void index_blockwise(Bytes text, const IndexRequest& request, const Context& context) {
  const Phase phase(context, "suffixes, blockwise");
  const uint64_t size = text.size();
  // Half of what is spare goes to fewer rounds.
  const uint64_t spare = saturating_subtract(context.memory, blockwise_index_memory(size, request));
  const uint64_t round_size =
      std::min(size, (size / most_sorting_rounds) + (spare / 2 / text_index_bytes(size)));
  const uint64_t held = suffix_stream_memory(size, round_size) + blockwise_bit_memory(size, request);

  Batcher<BwtRun> runs(request.runs);
  SlopeBits plcp(request.plcp ? size : 0);
  WaitingSuffixes lpf(request.lpf ? size : 0, context.with_memory(saturating_subtract(context.memory, held)));
  stream_sorted_suffixes(text, round_size, context, [&](std::span<const SortedSuffix> suffixes) {
    if (request.runs) {
      for (const SortedSuffix& suffix : suffixes) append_rows(runs, BwtRun::of_row(text, suffix.position));
    }
    if (!suffixes.empty() && suffixes.front().position == size) suffixes = suffixes.subspan(1);
    if (request.suffixes) request.suffixes(suffixes);
    for (const SortedSuffix& suffix : suffixes) {
      if (request.plcp) plcp.set(suffix.position, suffix.shared);
      if (request.lpf) lpf.add(suffix);
    }
  });
  runs.flush();
  if (request.plcp) plcp.stream(request.plcp);
  if (request.lpf) lpf.finish(request.lpf);
}

}  // namespace refrain
