#include "compressors/longrange/sample_table.hpp"

namespace refrain::longrange {

SampleTable::SampleTable(uint64_t max_size, size_t ways)
    : buckets_(min_size / sizeof(Bucket)),
      max_buckets_(std::bit_floor(std::max(max_size, min_size)) / sizeof(Bucket)),
      ways_(ways) {
  plan_growth();
}

void SampleTable::plan_growth() {
  grow_at_ = buckets_.size() < max_buckets_ ? buckets_.size() * (latest_entries - 1) : unlimited;
}

// In place and from the back, so that growing needs no second table.
void SampleTable::grow() {
  const size_t old_count = buckets_.size();
  // Moving entries is what costs while the table is small, and touching new memory once it is large.
  const size_t factor =
      std::min<size_t>(old_count * sizeof(Bucket) < 16 * MiB ? 4 : 2, max_buckets_ / old_count);
  shift_ -= static_cast<unsigned>(std::countr_zero(factor));
  buckets_.resize(old_count * factor);
  const unsigned part_shift = 64 - (first_shift - shift_);
  for (size_t index = old_count; index-- > 0;) {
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
  plan_growth();
}

}  // namespace refrain::longrange
