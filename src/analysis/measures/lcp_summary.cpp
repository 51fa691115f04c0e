#include "analysis/measures/lcp_summary.hpp"

#include <algorithm>
#include <utility>

namespace refrain {

void LcpSummary::add(std::span<const Slope> slopes) {
  for (const Slope& slope : slopes) {
    const uint64_t count = slope.stop - slope.start;
    const uint64_t highest = slope.reach - slope.start;
    const uint64_t lowest = highest + 1 - count;
    size_ += count;
    max_ = std::max(max_, highest);
    sum_ += WideCount{count} * (lowest + highest) / 2;
    add_step({.value = lowest, .change = 1});
    add_step({.value = highest + 1, .change = -1});
  }
}

void LcpSummary::add_step(Step step) {
  if (step.value < low_steps_.size()) {
    low_steps_[step.value] += step.change;
  } else {
    high_steps_.push_back(step);
  }
}

double LcpSummary::mean() const {
  return size_ == 0 ? 0 : static_cast<double>(sum_) / static_cast<double>(size_);
}

WideCount LcpSummary::distinct_substrings() const { return (WideCount{size_} * (size_ + 1) / 2) - sum_; }

// Between two steps the number of substrings is linear in k, so its ratio to k is largest at one of them.
double LcpSummary::delta() {
  double best = 0;
  uint64_t length = 0;
  uint64_t values_below = 0;
  uint64_t frequency = 0;
  const auto advance = [&](Step step) {
    values_below += frequency * (step.value - std::exchange(length, step.value));
    frequency += static_cast<uint64_t>(step.change);
    if (length == 0 || length > size_) return;
    best = std::max(best, static_cast<double>(values_below + 1 - length) / static_cast<double>(length));
  };
  for (size_t value = 0; value < low_steps_.size(); ++value)
    advance({.value = value, .change = low_steps_[value]});
  std::ranges::sort(high_steps_, {}, &Step::value);
  std::ranges::for_each(high_steps_, advance);
  return best;
}

}  // namespace refrain
