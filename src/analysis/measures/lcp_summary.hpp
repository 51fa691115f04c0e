// The measures that follow from the LCP values in any order, in O(1) time for each slope of PLCP
// (Kempa, 9.1). The text has (values below k) - (k - 1) distinct substrings of length k.
#pragma once

#include <vector>

#include "refrain/measures.hpp"
#include "text/slopes.hpp"

namespace refrain {

class LcpSummary {
 public:
  // The table of low steps, and an allowance for the list of high ones.
  static constexpr uint64_t memory(uint64_t text_size) { return MiB + (text_size / 32); }

  /// The slopes cover each position once.
  void add(std::span<const Slope> slopes);

  [[nodiscard]] uint64_t max() const { return max_; }
  /// Over all n values, the 0 of the smallest suffix included.
  [[nodiscard]] double mean() const;
  /// Without the empty one.
  [[nodiscard]] WideCount distinct_substrings() const;
  /// The substring complexity: the most, over all k, of the distinct substrings of length k divided by k.
  [[nodiscard]] double delta();

 private:
  /// The LCP value `value` occurs `change` more times than the value `value` - 1.
  struct Step {
    uint64_t value;
    int64_t change;
  };
  void add_step(Step step);

  uint64_t size_ = 0;
  uint64_t max_ = 0;
  WideCount sum_ = 0;
  // The first values of the slopes add up to O(n log n) (Lemma 2.3), so few steps are beyond this table.
  std::vector<int64_t> low_steps_ = std::vector<int64_t>(65536);
  std::vector<Step> high_steps_;
};

}  // namespace refrain
