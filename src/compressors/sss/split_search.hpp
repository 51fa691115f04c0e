// The longest previous factor whose source has a sample at a given offset (Nalbach's thesis, 3.2.2 and 4.5).
//
// The phrase is *split* at one of its own samples. The head before the split selects an interval of the
// sparse prefix array. Of the earlier samples in that interval, the two that are nearest to the phrase's
// sample in the sparse suffix array share the most with its tail, and a grid finds them. The thesis finds
// both intervals by binary search, once for each length that it tries. Here the phrase's own ranks are known.
//
// Each group of samples has its own prefix array, and small groups need none (4.5.5.6.1). For N samples in
// large groups, a search takes O(N^(2/3)) time at worst, and two LCE queries.
#pragma once

#include <optional>

#include "compressors/sss/known_copies.hpp"
#include "compressors/sss/sorted_samples.hpp"
#include "compressors/sss/weighted_grid.hpp"

namespace refrain::sss {

class SplitSearch {
 public:
  /// `samples` must outlive it. Groups of up to `scan_limit` samples are searched by trying each.
  SplitSearch(const SortedSamples& samples, uint32_t scan_limit, const Context& context);

  [[nodiscard]] uint64_t memory() const;

  /// The longer of `best` and the longest factor at `position` that is split like it at `sample`. `best` must
  /// end before the text does. Safe on any number of threads.
  [[nodiscard]] Factor lengthen(uint64_t position, uint32_t sample, Factor best) const;

 private:
  struct LargeGroup {
    Interval ranks;
    /// Its samples take the same range of x and of y in the grid.
    Interval points;
  };

  [[nodiscard]] static std::vector<LargeGroup> large_groups(const SortedSamples& samples,
                                                            uint32_t scan_limit);
  [[nodiscard]] uint32_t point_count() const { return groups_.empty() ? 0 : groups_.back().points.end; }
  [[nodiscard]] WeightedGrid sort_by_heads(const Context& context);

  const SortedSamples& samples_;
  std::vector<LargeGroup> groups_;
  /// For each x, the bytes that its head shares with the one before, from their ends. A group starts with 0.
  LargeArray<uint64_t> shared_heads_;
  /// x is the order of the heads read backwards (PA_C), y that of the suffixes (SA_C), and the weight is the
  /// number of the sample.
  WeightedGrid grid_;
  RangeMinimum<uint64_t> least_shared_;
};

}  // namespace refrain::sss
