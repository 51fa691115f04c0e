#include "text/suffix_tree/packed_suffix_array.hpp"

#include "text/common_extension.hpp"
#include "text/poll_intervals.hpp"

namespace refrain {
namespace {

// The samples take less than a bit for each byte, and cost one more vector comparison for a suffix on
// average.
constexpr uint64_t plcp_sample_step = 64;

// A suffix array of 64-bit words would be larger than the tree, so a longer text is sorted in this many
// rounds.
constexpr uint64_t wide_sorting_rounds = 32;

PackedIntegers sampled_plcp(Bytes text, const PackedIntegers& suffixes, const Context& context) {
  PackedIntegers samples((text.size() / plcp_sample_step) + 1, text.size());
  for (uint64_t rank = 1; rank < suffixes.size(); ++rank) {
    if (rank % quick_steps_per_poll == 0) context.poll();
    const uint64_t position = suffixes[rank];
    if (position % plcp_sample_step == 0) samples.set(position / plcp_sample_step, suffixes[rank - 1]);
  }
  uint64_t length = 0;
  for (uint64_t position = 0; position < text.size(); position += plcp_sample_step) {
    length += common_extension(text, position + length, samples[position / plcp_sample_step] + length);
    samples.set(position / plcp_sample_step, length);
    length = saturating_subtract(length, plcp_sample_step);
  }
  return samples;
}

}  // namespace

PackedIntegers packed_suffix_array(Bytes text, const Context& context) {
  if (text.size() <= max_narrow_text_size) {
    return PackedIntegers::from_words(text.size() + 1, static_cast<uint32_t>(text.size()),
                                      [&](std::span<uint32_t> words) {
                                        words[0] = static_cast<uint32_t>(text.size());
                                        sort_suffixes(text, words.subspan(1), context);
                                      });
  }
  PackedIntegers packed(text.size() + 1, text.size());
  uint64_t rank = 0;
  stream_sorted_suffixes(text, text.size() / wide_sorting_rounds, context,
                         [&](std::span<const SortedSuffix> batch) {
                           for (const SortedSuffix& suffix : batch) packed.set(rank++, suffix.position);
                         });
  return packed;
}

uint64_t packed_suffix_array_memory(uint64_t text_size) {
  if (text_size <= max_narrow_text_size) return (sizeof(uint32_t) * text_size) + suffix_sort_overhead;
  return PackedIntegers::memory(text_size, text_size) +
         suffix_stream_memory(text_size, text_size / wide_sorting_rounds);
}

void stream_with_lcp(Bytes text, const PackedIntegers& suffixes, const Context& context,
                     const BatchUse<SortedSuffix>& use) {
  // The text and the samples are prefetched this many suffixes ahead, to hide the latency of memory.
  constexpr uint64_t lookahead = 32;
  const PackedIntegers samples = sampled_plcp(text, suffixes, context);
  Batcher<SortedSuffix> batches(use);
  batches.add({.position = text.size(), .shared = 0});
  for (uint64_t rank = 1; rank < suffixes.size(); ++rank) {
    if (rank % quick_steps_per_poll == 0) context.poll();
    const uint64_t ahead = suffixes[std::min(rank + lookahead, text.size())];
    __builtin_prefetch(text.data() + ahead);
    __builtin_prefetch(text.data() + std::min(ahead + 24, text.size()));
    samples.prefetch(ahead / plcp_sample_step);
    const uint64_t position = suffixes[rank];
    const uint64_t known =
        saturating_subtract(samples[position / plcp_sample_step], position % plcp_sample_step);
    batches.add({.position = position,
                 .shared = known + common_extension(text, position + known, suffixes[rank - 1] + known)});
  }
  batches.flush();
}

uint64_t stream_with_lcp_memory(uint64_t text_size) {
  return PackedIntegers::memory(text_size / plcp_sample_step, text_size);
}

}  // namespace refrain
