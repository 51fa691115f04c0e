// Any range of the suffix array and the LCP array, in O(r) words (the result of Kempa, 6).
//
// The paper's tree of shortcuts has 4 r log(n / r) entries, which on real collections is more than the
// text. This keeps the suffix of the last row of each run, as the r-index does, and of every s-th row in
// longer runs, and walks up from there by Phi. A range of l rows takes O(l + s) steps, each a binary
// search among the intervals in one block of the text. s is at most 16 n / r.
#pragma once

#include <optional>

#include "text/run_length/phi_intervals.hpp"
#include "text/run_length/run_length_bwt.hpp"

namespace refrain {

/// A row whose suffix is known.
template <TextIndex Index>
struct RowAnchor {
  Index row, position;
};

/// Safe on any number of threads. An Interval has the `start` and the `image` of a PhiInterval. Only
/// extract() and stream() need its `reach`.
template <TextIndex Index, typename Interval = PhiInterval<Index>>
class RunLengthSuffixArray {
 public:
  using Anchor = RowAnchor<Index>;

  /// It holds this for each run and fixed_memory(), also during stream().
  static constexpr uint64_t bytes_per_run = 5 * sizeof(Index);
  static uint64_t fixed_memory(uint64_t text_size) {
    return std::min(stream_memory, (text_size + 1) * sizeof(SortedSuffix)) +
           (text_size / widest_spacing * (sizeof(Anchor) + (2 * sizeof(Walker))));
  }

  /// `intervals` must outlive this. Preparing takes a step for each row of a long run.
  /// Anchors are at most `max_spacing` rows apart.
  RunLengthSuffixArray(std::span<const SampledRun<Index>> runs, std::span<const Interval> intervals,
                       const Context& context, uint64_t max_spacing = widest_spacing)
      : RunLengthSuffixArray({}, intervals, runs.back().end_row) {
    const Phase phase(context, "suffix array samples");
    // Long runs then add at most one anchor for every eight runs.
    const uint64_t spacing = 16 * std::bit_floor<uint64_t>(runs.back().end_row / runs.size());
    place_anchors(runs, std::min(spacing, max_spacing), context);
  }
  /// With the anchors() of an earlier one.
  RunLengthSuffixArray(LargeArray<Anchor> anchors, std::span<const Interval> intervals, uint64_t rows)
      : table_(Directory::table_size(intervals.size(), rows)),
        intervals_(intervals, rows, table_.span()),
        anchors_(std::move(anchors)) {}

  [[nodiscard]] std::span<const Anchor> anchors() const { return anchors_.span(); }
  /// The number of the first anchor at or after a row.
  [[nodiscard]] size_t anchor_from(uint64_t row) const {
    return static_cast<size_t>(std::ranges::lower_bound(anchors_, row, {}, &Anchor::row) - anchors_.begin());
  }

  /// Calls visit(row, position, interval) for each of the rows, in no particular order. If the caller knows
  /// the position of the last, no step is spent on rows after it.
  template <typename Visit>
  void for_each(RowRange rows, std::optional<uint64_t> last_position, const Visit& visit) const {
    size_t anchor = anchor_from(rows.begin);
    uint64_t next_row = rows.begin;
    walk(
        [&](Walker& walker) {
          if (next_row >= rows.end) return false;
          const auto [row, position] = anchors_[anchor++];
          walker =
              row >= rows.end && last_position ? Walker{rows.end - 1, *last_position} : Walker{row, position};
          walker.last_row = std::exchange(next_row, walker.row + 1);
          return true;
        },
        [&](const Walker& walker, const Interval& interval) {
          if (walker.row < rows.end) visit(walker.row, walker.position, interval);
        });
  }

  /// The suffixes of the rows from `begin` on.
  void extract(uint64_t begin, std::span<SortedSuffix> out) const {
    for_each({.begin = begin, .end = begin + out.size()}, std::nullopt,
             [&](uint64_t row, uint64_t position, const Interval& interval) {
               out[row - begin] = {.position = position, .shared = interval.reach - position};
             });
  }

  /// The same for all suffixes but the empty one, in order.
  void stream(const Context& context, const BatchUse<SortedSuffix>& use) const {
    const Phase phase(context, "suffixes");
    const auto pass_on = [&](const std::vector<SortedSuffix>& suffixes) {
      context.poll();
      use(suffixes);
    };
    OrderedJobs<std::vector<SortedSuffix>> jobs(context.with_memory(stream_memory));
    const uint64_t rows = anchors().back().row + uint64_t{1};
    for (uint64_t begin = 1; begin < rows; begin += rows_per_job) {
      jobs.make_room(job_memory, pass_on);
      jobs.submit(job_memory, [this, begin, count = std::min(rows_per_job, rows - begin)] {
        std::vector<SortedSuffix> suffixes(count);
        extract(begin, suffixes);
        return suffixes;
      });
    }
    jobs.drain(pass_on);
  }

 private:
  // Room for eight jobs of 1 MiB each.
  static constexpr uint64_t stream_memory = 8 * MiB;
  static constexpr uint64_t rows_per_job = 65536;
  static constexpr uint64_t job_memory = rows_per_job * sizeof(SortedSuffix);
  // Close enough that a job has many walks to overlap.
  static constexpr uint64_t widest_spacing = rows_per_job / 16;

  using Directory = BlockDirectory<Index, Interval, &Interval::start>;
  struct Walker {
    uint64_t row = 0, position = 0;
    /// The smallest row that it visits.
    uint64_t last_row = 0;
    /// The caller's.
    size_t anchor = 0;
  };

  void place_anchors(std::span<const SampledRun<Index>> runs, uint64_t spacing, const Context& context) {
    anchors_.resize(runs.size() + (runs.back().end_row / spacing));
    std::vector<Walker> long_runs;
    size_t count = 0;
    uint64_t row = 0;
    for (const SampledRun<Index>& run : runs) {
      const uint64_t inner = (run.end_row - row - 1) / spacing;
      for (uint64_t i = inner; i > 0; --i)
        anchors_[count++].row = static_cast<Index>(run.end_row - 1 - (i * spacing));
      anchors_[count] = {.row = run.end_row - 1, .position = run.last};
      if (inner > 0) long_runs.push_back({run.end_row - 1U, run.last, anchors_[count - inner].row, count});
      ++count;
      row = run.end_row;
    }
    anchors_.resize(count);
    // Many more than the walks that overlap, so that few run alone at the end of a task.
    constexpr size_t runs_per_task = 1024;
    parallel_ranges(context, long_runs.size(), runs_per_task, [&](size_t next, size_t end) {
      walk(
          [&](Walker& walker) {
            if (next == end) return false;
            walker = long_runs[next++];
            return true;
          },
          [&](Walker& walker, const Interval& /*interval*/) {
            Anchor& anchor = anchors_[walker.anchor];
            if (anchor.row != walker.row) return;
            anchor.position = static_cast<Index>(walker.position);
            --walker.anchor;
          });
    });
  }

  // A step has to wait for two cache misses, so many walks take theirs together. start(walker) sets up
  // the next walk if there is one, and visit(walker, interval) sees each row.
  template <typename Start, typename Visit>
  void walk(const Start& start, const Visit& visit) const {
    // Enough walks to keep the core's queue of cache misses full.
    std::array<Walker, 32> walkers{};
    size_t active = 0;
    while (active < walkers.size() && start(walkers[active])) ++active;
    while (active > 0) {
      for (size_t i = 0; i < active; ++i) intervals_.prefetch_items(walkers[i].position);
      for (size_t i = active; i-- > 0;) {
        Walker& walker = walkers[i];
        const Interval& interval = intervals_.items()[intervals_.count_up_to(walker.position) - 1];
        visit(walker, interval);
        walker.position += uint64_t{interval.image} - interval.start;
        if (walker.row-- == walker.last_row && !start(walker)) walker = walkers[--active];
        intervals_.prefetch_table(walker.position);
      }
    }
  }

  LargeArray<Index> table_;
  Directory intervals_;
  /// In the order of their rows. The last is at the last row.
  LargeArray<Anchor> anchors_;
};

}  // namespace refrain
