#include "compressors/sss/sample_copies.hpp"

#include "runtime/parallel_sort.hpp"
#include "runtime/resources.hpp"
#include "simd/compare.hpp"
#include "simd/windows.hpp"

namespace refrain::sss {
namespace {

// Shorter repeats are left to the index of the gaps, which finds them as well and stores none.
constexpr uint64_t shortest_sample_copy = 32;

// Algorithm 12 of the thesis, except that copies are not cut where they overlap: the parser can then
// change from one to the next wherever a phrase happens to end.
std::vector<Copy> copies_in_range(const SampleSources& sources, uint64_t overlap, size_t begin, size_t end) {
  const Bytes text = sources.samples().index().text();
  const uint64_t context_size = sources.samples().context_size();
  const std::span<const uint64_t> samples = sources.samples().positions();
  std::vector<Copy> copies;
  uint64_t covered = begin == 0 ? 0 : samples[begin - 1];
  size_t fetched = begin;
  for (size_t sample = begin; sample < end; ++sample) {
    // Of the samples that the last copy covers, the last one reaches furthest.
    while (sample + 1 < end && samples[sample + 1] + overlap <= covered) ++sample;
    fetched = std::max(fetched, sample);
    for (; fetched < std::min(end, sample + SampleSources::prefetch_distance); ++fetched)
      sources.prefetch(fetched);
    const uint64_t position = samples[sample];
    const uint64_t floor = saturating_subtract(covered, context_size + overlap);
    const uint64_t covered_before = covered;
    for (const auto [source, length] : sources.of(sample)) {
      if (length == 0 || position + length <= covered_before) continue;
      const uint64_t left =
          simd::common_suffix(text.first(position).subspan(std::min(floor, position)), text.first(source));
      if (left + length < shortest_sample_copy) continue;
      const Copy copy = {position - left, position + length, source - left};
      covered = std::max(covered, copy.end);
      // KnownCopies would drop these too, but only after they have been stored and sorted.
      if (!copies.empty() && copy.is_smaller_part_of(copies.back())) continue;
      while (!copies.empty() && copies.back().is_smaller_part_of(copy)) copies.pop_back();
      copies.push_back(copy);
    }
  }
  return copies;
}

}  // namespace

Context threads_that_fit(const Context& context, uint64_t held, uint64_t scratch, std::string_view what) {
  require_memory(context, held + scratch, what, "use smaller blocks");
  Context fitted = context;
  if (held + (context.threads * scratch) > context.memory) fitted.threads = 1;
  return fitted;
}

// The ranges do not depend on the threads, and no copy is cut at their ends.
std::vector<Copy> copies_at_samples(const SampleSources& sources, uint64_t overlap, const Context& context) {
  const size_t size = sources.samples().positions().size();
  // Each range starts without knowing what is covered, so ranges are long enough to make that waste small.
  constexpr size_t range_size = 16384;
  std::vector<std::vector<Copy>> ranges(divide_up(size, range_size));
  parallel_ranges(context, size, range_size, [&](size_t begin, size_t end) {
    ranges[begin / range_size] = copies_in_range(sources, overlap, begin, end);
  });
  size_t count = 0;
  for (const std::vector<Copy>& range : ranges) count += range.size();
  std::vector<Copy> copies;
  copies.reserve(count);
  for (std::vector<Copy>& range : ranges)
    std::ranges::copy(std::exchange(range, {}), std::back_inserter(copies));
  return copies;
}

SampleSources::SampleSources(const SortedSamples& samples, Side side, const Context& context)
    : samples_(samples), index_(samples.index()), positions_(samples.positions()) {
  const std::span<const uint32_t> order = samples.order();
  const auto size = static_cast<uint32_t>(order.size());
  require_memory(context, samples.memory() + (bytes_per_sample * size),
                 "the sparse suffix array of this text", "use a larger tau");
  // Complementing the numbers of the samples turns later into earlier.
  const uint32_t flip = side == Side::earlier ? 0 : ~uint32_t{0};
  // Enough to hide the latency of memory.
  constexpr uint32_t lookahead = 16;
  neighbours_.resize(size);
  // The samples that still lack a higher neighbour form a stack, linked by their lower neighbours.
  for (uint32_t rank = 0; rank < size; ++rank) {
    if (size - rank > lookahead) __builtin_prefetch(&neighbours_[order[rank + lookahead]], 1);
    const uint32_t sample = order[rank];
    uint32_t top = rank == 0 ? sample : order[rank - 1];
    while ((top ^ flip) > (sample ^ flip)) {
      auto& [lower, higher] = neighbours_[top];
      higher = sample;
      top = lower == top ? sample : lower;
    }
    neighbours_[sample] = {top, sample};
  }
}

void SampleSources::prefetch(size_t sample) const {
  const Bytes text = index_.text();
  if (sample + prefetch_distance < neighbours_.size()) {
    for (const uint32_t other : neighbours_[sample + prefetch_distance])
      __builtin_prefetch(&positions_[other]);
  }
  for (const uint32_t other : neighbours_[sample]) {
    __builtin_prefetch(&text[positions_[other]]);
    __builtin_prefetch(&text[std::min(positions_[other] + 64, text.size() - 1)]);
  }
}

std::array<Factor, 2> SampleSources::of(size_t sample) const {
  const auto factor = [&](uint32_t other) {
    return other == sample ? Factor{}
                           : Factor{positions_[other], index_.lce(positions_[other], positions_[sample])};
  };
  return {factor(neighbours_[sample][0]), factor(neighbours_[sample][1])};
}

Copy run_between(Bytes text, uint64_t tau, uint64_t begin, uint64_t context_end) {
  if (context_end - begin < 3 * tau) return {};
  const uint64_t period = simd::shift_of_first_half(text.subspan(begin, 2 * (tau / 3)));
  return {begin + period, context_end - 1, begin};
}

Copy run_before(const LceIndex& index, size_t sample) {
  const SynchronizingSet& samples = index.samples();
  return run_between(index.text(), samples.tau(), sample == 0 ? 0 : samples[sample - 1] + 1,
                     samples.context_end(sample));
}

std::vector<Copy> previous_factor_copies(const SampleSources& sources, uint64_t overlap,
                                         const Context& context) {
  const LceIndex& index = sources.samples().index();
  std::vector<Copy> copies = copies_at_samples(sources, overlap, context);
  for (size_t sample = 0; sample <= index.samples().size(); ++sample) {
    const Copy run = run_before(index, sample);
    if (run.end - run.begin >= shortest_sample_copy) copies.push_back(run);
  }
  return copies;
}

std::vector<Copy> next_factor_copies(Bytes text, Sampling sampling, const Context& context) {
  const uint64_t size = text.size();
  require_memory(context, size + SampleSources::memory(size, sampling.tau), "the reversed text",
                 "use form=lpf");
  LargeArray<uint8_t> reversed(size);
  parallel_ranges(context, size, 4 * MiB, [&](size_t begin, size_t end) {
    std::ranges::reverse_copy(text.subspan(size - end, end - begin), reversed.begin() + begin);
  });
  const Context rest = without(context, size);
  const LceIndex index(reversed.span(), sampling, rest);
  const CoarseSamples samples(index);
  std::vector<Copy> copies = copies_at_samples(SampleSources(samples, Side::later, rest), 0, rest);
  for (Copy& copy : copies) {
    copy = {size - copy.end, size - copy.begin, size - (copy.source + (copy.end - copy.begin))};
  }
  return copies;
}

}  // namespace refrain::sss
