#pragma once

#include <array>
#include <bit>

#include "io/pages.hpp"

namespace refrain::mixing {

/// The last bits that were seen in a context, up to seven, behind a leading one; 0 before any.
using BitHistory = uint8_t;

constexpr BitHistory remember(BitHistory history, bool bit) {
  const unsigned longer = (2 * (history == 0 ? 1U : history)) + (bit ? 1 : 0);
  return static_cast<BitHistory>(longer > 0xFF ? longer | 0x80 : longer);
}

/// Bit histories by the hash of a context. A slot serves four bits of a byte, so a byte takes two
/// cache misses in each context.
class HistoryTable {
 public:
  /// A check byte, and then a binary tree of 15 histories.
  using Slot = std::array<BitHistory, 16>;
  using Bucket = std::array<Slot, 4>;

  /// `size` is in bytes, and a power of two.
  explicit HistoryTable(size_t size)
      : buckets_(size / sizeof(Bucket)), shift_(64 - std::countr_zero(buckets_.size())) {}

  void prefetch(uint64_t hash) const { __builtin_prefetch(&buckets_[hash >> shift_]); }

  /// A new context takes the slot that has seen the fewest bits.
  Slot& find(uint64_t hash) {
    Bucket& bucket = buckets_[hash >> shift_];
    const auto check = static_cast<uint8_t>(hash >> 24);
    size_t weakest = 0;
    for (size_t i = 0; i < bucket.size(); ++i) {
      if (bucket[i][0] == check) return bucket[i];
      if (bucket[i][1] < bucket[weakest][1]) weakest = i;
    }
    return bucket[weakest] = Slot{check};
  }

 private:
  LargeArray<Bucket> buckets_;
  int shift_;
};

}  // namespace refrain::mixing
