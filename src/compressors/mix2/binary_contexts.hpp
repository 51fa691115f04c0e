// The contexts for machine code, and for tables of records or numbers.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "coders/cm/hashing.hpp"

namespace refrain::mix2 {

using cm::latest;

class BinaryContexts {
 public:
  static constexpr size_t hashed_count = 6;
  static constexpr size_t direct_count = 5;
  static constexpr std::array<unsigned, 2> match_orders{4, 10};

  /// `past` is all bytes so far, and has just grown by one.
  void update(Bytes past) {
    recent_ = (recent_ << 8) | past.back();
    vote_on_stride(past);
    column_ = past.size() % stride_;
    const auto back = [&](size_t distance) {
      return distance <= past.size() ? past[past.size() - distance] : uint8_t{};
    };
    above_ = back(stride_);
    trend_ = static_cast<uint8_t>((2 * above_) - back(2 * stride_));
    same_as_above_ = (2 * same_as_above_) + (past.back() == back(stride_ + 1) ? 1 : 0);
  }

  /// `expected` is what the matches predict.
  [[nodiscard]] std::array<uint64_t, hashed_count> hashed(uint64_t expected) const {
    const uint64_t record = (stride_ << 32) + (column_ << 16) + (trend_ << 8) + (same_as_above_ & 3);
    // The masks skip an operand, such as a register, to see the instruction before it.
    return {latest(recent_, 2),
            latest(recent_, 3),
            latest(recent_, 4),
            recent_ & 0xFFFF00,
            (expected << 8) + latest(recent_, 1),
            votes_ > max_votes / 4 ? record : recent_ & 0xFF00FFFF00};
  }

  /// Contexts that are small enough to index a table. The second is the last byte.
  [[nodiscard]] std::array<uint8_t, direct_count> direct() const {
    return {0, static_cast<uint8_t>(recent_), static_cast<uint8_t>(recent_ >> 8), above_,
            static_cast<uint8_t>(column_)};
  }

  /// Picks a set of weights.
  [[nodiscard]] uint8_t situation() const { return static_cast<uint8_t>(recent_ >> 8); }

 private:
  static constexpr uint32_t max_stride = 1024;
  static constexpr unsigned max_votes = 32;

  // A byte that recurs twice at the same distance votes for that distance as the size of a record.
  void vote_on_stride(Bytes past) {
    Occurrence& last = occurrences_[past.back()];
    const auto position = static_cast<uint32_t>(past.size());
    const uint32_t gap = position - std::exchange(last.position, position);
    if (gap != std::exchange(last.gap, gap) || gap < 2 || gap > max_stride) return;
    if (gap == stride_) {
      votes_ = std::min(votes_ + 2, max_votes);
    } else if (votes_ > 0) {
      --votes_;
    } else {
      stride_ = gap;
    }
  }

  struct Occurrence {
    uint32_t position;
    uint32_t gap;
  };

  // The latest byte is the lowest.
  uint64_t recent_ = 0;
  std::array<Occurrence, 256> occurrences_{};
  // The likely size of a record.
  uint64_t stride_ = 4;
  unsigned votes_ = 0;
  uint64_t column_ = 0;
  // The next byte's counterpart in the last record, and the value that the last two records point to.
  uint8_t above_ = 0;
  uint64_t trend_ = 0;
  // A bit for each of the latest bytes.
  uint64_t same_as_above_ = 0;
};

}  // namespace refrain::mix2
