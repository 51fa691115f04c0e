#include "text/run_length/segments.hpp"

#include "runtime/resources.hpp"
#include "simd/compare.hpp"
#include "simd/windows.hpp"
#include "text/keyed_sort.hpp"
#include "text/lce_index.hpp"

namespace refrain {
namespace {

// No sample stands before the first segment of the text.
constexpr uint32_t no_opening_rank = std::numeric_limits<uint32_t>::max();
// Enough to hide the cost of scheduling a task.
constexpr size_t segments_per_task = 4096;

SynchronizingSet samples_within_memory(Bytes text, Sampling sampling, const Context& context) {
  require_memory(context, Segments::least_memory(text.size(), sampling.tau), "the run-length BWT");
  return {text, sampling, context, SparseSuffixArray::peak_bytes_per_sample};
}

}  // namespace

Segments::Segments(Bytes text, Sampling sampling, const Context& context)
    : text_(text),
      samples_(samples_within_memory(text, sampling, context)),
      sorted_(text, samples_, context) {
  const Phase phase(context, "distinct segments");
  find_distinct(context);
  sort_from_the_end(context);
}

uint64_t Segments::least_memory(uint64_t text_size, uint64_t tau) { return LceIndex::memory(text_size, tau); }

uint64_t Segments::memory() const {
  // As in LceIndex, but the LCP array has been freed.
  return (16 * samples_.size()) + (4 * text_.size() / tau()) + (segments_.size() * sizeof(Segment));
}

uint64_t Segments::shortest_new_context(size_t segment) const {
  if (segment + 1 == segments_.size()) return 2;
  return std::max<uint64_t>(2 * tau(), segment == 0 ? 0 : segments_[segment - 1].shared_with_next + 1);
}

size_t Segments::closing_sample(uint32_t opening_rank) const {
  return opening_rank == no_opening_rank ? 0 : size_t{sorted_.order[opening_rank]} + 1;
}

SegmentOccurrence Segments::occurrence_at(size_t sample) const {
  return {.end = samples_.context_end(sample),
          .begin = sample == 0 ? 0 : samples_[sample - 1] + 1,
          .rank = sample < samples_.size() ? sorted_.ranks[sample] : 0};
}

Segment Segments::describe(uint32_t opening_rank, uint32_t count) const {
  size_t leftmost_sample = closing_sample(opening_rank);
  for (uint32_t i = 1; i < count; ++i) {
    leftmost_sample = std::min(leftmost_sample, closing_sample(opening_rank + i));
  }
  const SegmentOccurrence leftmost = occurrence_at(leftmost_sample);
  const SegmentOccurrence least = occurrence_at(closing_sample(opening_rank));
  const SegmentOccurrence greatest = occurrence_at(closing_sample(opening_rank + count - 1));
  uint64_t length = leftmost.end - leftmost.begin;
  uint64_t period = 0;
  if (length >= 3 * tau()) {
    period = simd::shift_of_first_half(text_.first(leftmost.end - 1).last(tau() / 3 * 2));
    length = std::min(length, (3 * tau()) + period - 1);
  }
  return {.end = leftmost.end,
          .least_end = least.end,
          .greatest_end = greatest.end,
          .least_rank = least.rank,
          .greatest_rank = greatest.rank,
          .opening_rank = opening_rank,
          .count = count,
          .length = static_cast<uint32_t>(length),
          .period = static_cast<uint32_t>(period)};
}

// Samples that open the same segment have consecutive ranks, and the LCP array tells where they end.
void Segments::find_distinct(const Context& context) {
  const size_t ranks = samples_.size();
  LargeArray<uint8_t> is_new(ranks);
  parallel_ranges(context, ranks, 16 * segments_per_task, [&](size_t begin, size_t end) {
    for (size_t rank = begin; rank < end; ++rank) {
      const size_t sample = sorted_.order[rank];
      is_new[rank] = sorted_.lcp[rank] < samples_.context_end(sample + 1) - samples_[sample] ? 1 : 0;
    }
  });
  sorted_.lcp = {};
  const auto distinct = static_cast<size_t>(std::ranges::count(is_new, 1)) + 1;
  // Sorting holds each segment twice more.
  require_memory(context, memory() + (3 * distinct * sizeof(Segment)), "the run-length BWT of this text");
  segments_.resize(distinct);
  segments_[0] = {.opening_rank = no_opening_rank, .count = 1};
  for (uint32_t rank = 0, segment = 0; rank < ranks; ++rank) {
    if (is_new[rank] != 0) segments_[++segment].opening_rank = rank;
    ++segments_[segment].count;
  }
  parallel_ranges(context, distinct, segments_per_task, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i)
      segments_[i] = describe(segments_[i].opening_rank, segments_[i].count);
  });
}

Bytes Segments::bytes_of_segment(const Segment& segment) const {
  return text_.first(segment.end).last(std::min<uint64_t>(segment.length + 1, segment.end));
}

void Segments::sort_from_the_end(const Context& context) {
  std::swap(*std::ranges::max_element(segments_, {}, &Segment::end), segments_[segments_.size() - 1]);
  const std::span<Segment> inner = segments_.span().first(segments_.size() - 1);
  keyed_sort(
      inner, [&](const Segment& segment) { return tau() < 4 ? 0 : load<uint64_t>(text_, segment.end - 8); },
      [&](const Segment& one, const Segment& other) {
        const Bytes a = bytes_of_segment(one);
        const Bytes b = bytes_of_segment(other);
        const size_t shared = simd::common_suffix(a, b);
        if (shared == std::min(a.size(), b.size())) return a.size() < b.size();
        return a[a.size() - 1 - shared] < b[b.size() - 1 - shared];
      },
      context);
  parallel_ranges(context, saturating_subtract(inner.size(), 1), segments_per_task,
                  [&](size_t begin, size_t end) {
                    for (size_t i = begin; i < end; ++i) {
                      inner[i].shared_with_next = static_cast<uint32_t>(
                          simd::common_suffix(bytes_of_segment(inner[i]), bytes_of_segment(inner[i + 1])));
                    }
                  });
}

}  // namespace refrain
