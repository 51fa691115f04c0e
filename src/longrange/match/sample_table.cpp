#include "longrange/match/sample_table.hpp"

#include "runtime/parallel.hpp"

namespace refrain::longrange {

SampleTable::SampleTable(uint64_t max_size, size_t ways)
    : buckets_(min_size / sizeof(Bucket)),
      max_buckets_(std::bit_floor(std::max(max_size, min_size)) / sizeof(Bucket)) {
  for (unsigned same = 0; same < replaced_.size(); ++same) {
    const bool is_full = static_cast<size_t>(std::popcount(same)) >= ways;
    replaced_.at(same) = static_cast<uint8_t>(is_full ? std::bit_width(same) - 1 : latest_entries);
  }
}

void SampleTable::reserve(uint64_t entries, const Context& context) {
  // Doubling a large table costs more time than the few samples are worth that its full buckets lose.
  const auto load = [&] {
    return buckets_.size() * sizeof(Bucket) < large_size ? latest_entries - 1 : bucket_entries;
  };
  while (buckets_.size() < max_buckets_ && entries > buckets_.size() * load()) grow(context);
}

// In place and from the back, so that growing needs no second table. The last buckets move only to places
// behind the table's old end, and so can move in any order. The same then holds for the last of the rest.
void SampleTable::grow(const Context& context) {
  // A task fills one huge page.
  constexpr size_t filled_by_task = Pages::huge_size / sizeof(Bucket);
  size_t end = buckets_.size();
  // Moving entries is what costs while the table is small, and touching new memory once it is large.
  const size_t factor = std::min<size_t>(end * sizeof(Bucket) < large_size ? 4 : 2, max_buckets_ / end);
  shift_ -= static_cast<unsigned>(std::countr_zero(factor));
  buckets_.resize(end * factor);
  for (const size_t step = filled_by_task / factor; end > step; end /= factor) {
    const size_t begin = end / factor;
    parallel_for(context, divide_up(end - begin, step), [&](size_t task) {
      split_buckets(std::max(begin, end - ((task + 1) * step)), end - (task * step), factor);
    });
  }
  split_buckets(0, end, factor);
}

void SampleTable::split_buckets(size_t begin, size_t end, size_t factor) {
  const unsigned part_shift = 64 - (first_shift - shift_);
  for (size_t index = end; index-- > begin;) {
    const Bucket old = buckets_[index];
    const std::span parts = buckets_.span().subspan(index * factor, factor);
    std::ranges::fill(parts, Bucket{});
    std::array<uint8_t, 4> filled{};
    for (const uint64_t entry : old) {
      const size_t part = (entry >> part_shift) & (factor - 1);
      parts[part][filled[part]] = entry;
      filled[part] = static_cast<uint8_t>(filled[part] + (entry != 0 ? 1 : 0));
    }
  }
}

}  // namespace refrain::longrange
