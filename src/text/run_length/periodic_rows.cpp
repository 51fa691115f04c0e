#include "text/run_length/periodic_rows.hpp"

#include <algorithm>

namespace refrain {

bool PeriodicRows::continues(Bytes prefix) const {
  return period_ != 0 && text_of(text_.subspan(any_position_)).starts_with(text_of(prefix));
}

void PeriodicRows::add_seed(uint64_t begin, uint64_t position, uint64_t end, uint64_t period) {
  period_ = period;
  any_position_ = position;
  const bool falls = end == text_.size() || text_[end] < text_[end - period];
  (falls ? falling_ : rising_).push_back({.position = position, .top_level = (position - begin) / period});
}

void PeriodicRows::append_all(std::vector<BwtRun>& runs) {
  append_levels(falling_, runs);
  std::vector<BwtRun> backwards;
  std::ranges::reverse(rising_);
  append_levels(rising_, backwards);
  for (; !backwards.empty(); backwards.pop_back()) {
    std::swap(backwards.back().first, backwards.back().last);
    append_rows(runs, backwards.back());
  }
  period_ = 0;
}

void PeriodicRows::append_levels(std::vector<Seed>& seeds, std::vector<BwtRun>& runs) const {
  const BwtSymbol usual = text_[any_position_ + period_ - 1];
  for (uint64_t level = 0; !seeds.empty();) {
    const uint64_t top = std::ranges::min(seeds, {}, &Seed::top_level).top_level;
    if (top > level) {
      append_rows(runs, {.length = (top - level) * seeds.size(),
                         .first = seeds.front().position - (level * period_),
                         .last = seeds.back().position - ((top - 1) * period_),
                         .symbol = usual});
    }
    for (const Seed& seed : seeds) {
      const uint64_t position = seed.position - (top * period_);
      append_rows(runs, seed.top_level == top ? BwtRun::of_row(text_, position)
                                              : BwtRun{1, position, position, usual});
    }
    std::erase_if(seeds, [&](const Seed& seed) { return seed.top_level == top; });
    level = top + 1;
  }
}

}  // namespace refrain
