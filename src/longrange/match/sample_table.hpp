// Where samples were seen. A bucket is one cache line, so a look-up is one miss, and can be prefetched.
//
// The table grows with the data, up to its limit. From then on a bucket keeps its latest samples, and
// of all the older ones the two of lowest rank. Those form a thinner sample of the whole past, so
// repeats stay within reach at any distance: the longer the past, the longer they must be.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "io/pages.hpp"
#include "longrange/match/sampler.hpp"
#include "refrain/context.hpp"

namespace refrain::longrange {

class SampleTable {
 public:
  static constexpr size_t min_size = 256 * KiB;
  static constexpr size_t bucket_entries = 8;
  static constexpr size_t latest_entries = 6;
  /// So many of the top bits of a hash are used.
  static constexpr unsigned hash_bits = 36;

  /// At most `ways` of a bucket's latest entries have the same hash.
  SampleTable(uint64_t max_size, size_t ways);

  void prefetch(uint64_t hash) const { __builtin_prefetch(&buckets_[hash >> shift_]); }

  /// Calls `use(source)` for the earlier positions that probably hold the same window, latest first.
  template <typename Use>
  void find(const Sample& sample, const Use& use) const {
    const Bucket& bucket = buckets_[sample.hash >> shift_];
    report(bucket, same_tag(bucket, tag_of(sample)), sample, use);
  }

  /// Like find(), and then inserts the sample. Returns whether that took a new entry.
  template <typename Use>
  bool exchange(const Sample& sample, const Use& use) {
    Bucket& bucket = buckets_[sample.hash >> shift_];
    const unsigned same = same_tag(bucket, tag_of(sample));
    report(bucket, same, sample, use);
    return insert(bucket, same, sample);
  }

  [[nodiscard]] uint64_t max_entries() const { return max_buckets_ * bucket_entries; }
  /// Grows until it has room for so many entries, or has reached its limit.
  void reserve(uint64_t entries, const Context& context);

 private:
  // An entry is a tag above a position; 0 is empty. The tag is the 24 bits of the hash below those
  // that pick a bucket in the smallest table, so it tells where the entry goes when the table grows.
  using Bucket = std::array<uint64_t, bucket_entries>;
  static constexpr size_t large_size = 16 * MiB;
  static constexpr unsigned position_width = 40;
  static constexpr uint64_t position_mask = (uint64_t{1} << position_width) - 1;
  static constexpr unsigned tag_width = 64 - position_width;
  static constexpr unsigned first_shift = 64 - std::countr_zero(min_size / sizeof(Bucket));
  static_assert(hash_bits == 64 - first_shift + tag_width);

  // Never 0, so that no entry looks empty.
  static uint32_t tag_of(const Sample& sample) {
    return (static_cast<uint32_t>(sample.hash >> (first_shift - tag_width)) & ((1U << tag_width) - 1)) | 1;
  }
  // An entry holds the low bits of a position: take the latest position that has them.
  static uint64_t position_of(uint64_t entry, const Sample& sample) {
    return sample.position - ((sample.position - entry) & position_mask);
  }
  static unsigned same_tag(const Bucket& bucket, uint32_t tag) {
    // Written so that it compiles to a comparison and an addition with carry for each entry.
    const uint64_t wanted = uint64_t{tag} << position_width;
    unsigned same = 0;
    for (size_t i = bucket_entries; i-- > 0;)
      same = same + same + ((bucket[i] ^ wanted) < position_mask + 1 ? 1 : 0);
    return same;
  }
  template <typename Use>
  static void report(const Bucket& bucket, unsigned same, const Sample& sample, const Use& use) {
    for (; same != 0; same &= same - 1) {
      const uint64_t position = position_of(bucket[static_cast<size_t>(std::countr_zero(same))], sample);
      if (position < sample.position) use(position);
    }
  }
  bool insert(Bucket& bucket, unsigned same, const Sample& sample) const {
    const uint64_t entry = (uint64_t{tag_of(sample)} << position_width) | (sample.position & position_mask);
    same &= (1U << latest_entries) - 1;
    const size_t replaced = replaced_[same];
    push(bucket, entry, replaced);
    return replaced == latest_entries;
  }
  static void push(Bucket& bucket, uint64_t entry, size_t replaced) {
    const uint64_t oldest = bucket[latest_entries - 1] & (replaced == latest_entries ? unlimited : 0);
    for (size_t i = latest_entries - 1; i > 0; --i) bucket[i] = bucket[i - (i <= replaced ? 1 : 0)];
    bucket[0] = entry;
    // The rank is the tag, whose top bits are the same throughout a bucket. Subtracting 1 ranks an
    // empty entry last.
    const uint64_t first = bucket[latest_entries] - 1;
    bucket[latest_entries] = std::min(first, oldest - 1) + 1;
    bucket[latest_entries + 1] = std::min(bucket[latest_entries + 1] - 1, std::max(first, oldest - 1)) + 1;
  }
  void grow(const Context& context);
  void split_buckets(size_t begin, size_t end, size_t factor);

  LargeArray<Bucket> buckets_;
  uint64_t max_buckets_;
  // By the set of latest entries that have the same tag: the one that has to go, or else latest_entries.
  std::array<uint8_t, 1U << latest_entries> replaced_{};
  unsigned shift_ = first_shift;
};

}  // namespace refrain::longrange
