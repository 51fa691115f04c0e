#include "analysis/longest_repeat.hpp"

namespace refrain {

void LongestRepeat::slide(Minima& minima, Entry entry, uint64_t width) {
  while (!minima.empty() && minima.back().value >= entry.value) minima.pop_back();
  minima.push_back(entry);
  if (minima.front().row + width <= entry.row) minima.pop_front();
}

void LongestRepeat::add(std::span<const SortedSuffix> suffixes) {
  for (const auto [position, shared] : suffixes) {
    const uint64_t previous_position = std::exchange(previous_position_, position);
    if (shared == 0 || shared < best_.length) {
      row_ = 0;
      continue;
    }
    if (row_++ == 0) {
      lengths_.clear();
      positions_.assign(1, {.row = 0, .value = previous_position});
    }
    slide(lengths_, {.row = row_, .value = shared}, times_ - 1);
    slide(positions_, {.row = row_, .value = position}, times_);
    if (row_ + 1 < times_) continue;
    const Repeat found{.length = lengths_.front().value, .position = positions_.front().value};
    if (found.length > best_.length || (found.length == best_.length && found.position < best_.position))
      best_ = found;
  }
}

}  // namespace refrain
