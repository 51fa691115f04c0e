// Phi and PLCP in O(r) words, from the irreducible LCP values (Kempa, 5).
//
// Phi takes a position to that of the next smaller suffix. Unless its row starts a run of the BWT, Phi
// is one more than at the position before, and PLCP one less (Lemma 2.2). So both are known from r
// intervals. The paper compares names of long substrings to find the r values. Here the text is
// compared, from where the match before ended, which takes O(n + r) steps after sorting.
#pragma once

#include "runtime/parallel_sort.hpp"
#include "text/common_extension.hpp"
#include "text/run_length/sampled_runs.hpp"
#include "text/slopes.hpp"

namespace refrain {

/// The positions from `start` to that of the next interval. They cover [0, n], and the last holds the
/// empty suffix alone. Phi takes that to the largest suffix, and so is one cycle.
template <TextIndex Index>
struct PhiInterval {
  Index start;
  /// Phi of the start.
  Index image;
  /// Position plus PLCP.
  Index reach;
};

/// A PhiInterval without its LCP value.
template <TextIndex Index>
struct PhiShift {
  Index start, image;
};

/// Fills in only `start` and `image`.
template <typename Interval, TextIndex Index>
LargeArray<Interval> phi_shifts(std::span<const SampledRun<Index>> runs, const Context& context) {
  LargeArray<Interval> intervals(runs.size());
  Index above = runs.back().last;
  for (size_t i = 0; i < runs.size(); ++i) {
    intervals[i].start = runs[i].first;
    intervals[i].image = std::exchange(above, runs[i].last);
  }
  parallel_sort(intervals.span(), [](const auto& a, const auto& b) { return a.start < b.start; }, context);
  return intervals;
}

template <TextIndex Index>
LargeArray<PhiInterval<Index>> phi_intervals(Bytes text, std::span<const SampledRun<Index>> runs,
                                             const Context& context) {
  const Phase phase(context, "irreducible LCP values");
  auto intervals = phi_shifts<PhiInterval<Index>>(runs, context);
  // Few ranges, since the first match of each is compared in full.
  const size_t range_size = divide_up(runs.size(), 4 * context.threads);
  parallel_ranges(context, runs.size(), range_size, [&](size_t begin, size_t end) {
    // The text is prefetched this many intervals ahead, to hide the latency of memory.
    constexpr size_t lookahead = 16;
    size_t reach = 0;
    for (size_t i = begin; i < end; ++i) {
      __builtin_prefetch(text.data() + intervals[std::min(i + lookahead, end - 1)].image);
      PhiInterval<Index>& interval = intervals[i];
      reach = std::max<size_t>(reach, interval.start);
      reach += common_extension(text, reach, interval.image + (reach - interval.start));
      interval.reach = static_cast<Index>(reach);
    }
  });
  return intervals;
}

/// PLCP from the intervals of Phi, or LPF from the previous factors.
template <typename Interval>
void stream_slopes(const LargeArray<Interval>& intervals, const BatchUse<Slope>& use) {
  Batcher<Slope> slopes(use);
  for (size_t i = 0; i + 1 < intervals.size(); ++i) {
    slopes.add({.start = intervals[i].start, .stop = intervals[i + 1].start, .reach = intervals[i].reach});
  }
  slopes.flush();
}

}  // namespace refrain
