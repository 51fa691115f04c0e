#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "io/pages.hpp"

namespace refrain::cm {

/// The bit histories of one context for a subtree of decisions, a byte for each. The first is of the
/// subtree's root. 0 has seen nothing, and a larger history has seen at least as many bits.
using Slot = std::array<uint8_t, 15>;

/// Slots by the hash of a context, four to a cache line. It is part of the formats of `mix` and `mix2`.
class SlotTable {
 public:
  /// `size` is in bytes.
  explicit SlotTable(size_t size) : buckets_(size / sizeof(Bucket)), count_(buckets_.size()) {}

  void prefetch(uint64_t hash) const { __builtin_prefetch(&buckets_[index(hash)]); }

  /// A new context takes the slot that has been used least.
  Slot& find(uint64_t hash) {
    Bucket& bucket = buckets_[index(hash)];
    const auto check = static_cast<uint8_t>(hash >> 24);
    // All four checks at once: the lowest flag is at the first zero byte of `differences`.
    const uint32_t differences = load<uint32_t>(bucket.checks, 0) ^ (0x01010101U * check);
    const uint32_t flags = (differences - 0x01010101U) & ~differences & 0x80808080U;
    if (flags != 0) return bucket.slots[static_cast<unsigned>(std::countr_zero(flags)) / 8];

    const auto rank = [&](unsigned way) { return (4U * bucket.slots[way][0]) + way; };
    const unsigned weakest = std::min(std::min(rank(0), rank(1)), std::min(rank(2), rank(3))) % 4;
    bucket.checks[weakest] = check;
    return bucket.slots[weakest] = {};
  }

 private:
  struct Bucket {
    std::array<uint8_t, 4> checks;
    std::array<Slot, 4> slots;
  };

  [[nodiscard]] size_t index(uint64_t hash) const { return (hash >> 32) * count_ >> 32; }

  LargeArray<Bucket> buckets_;
  uint64_t count_;
};

}  // namespace refrain::cm
