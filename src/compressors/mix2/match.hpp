#pragma once

#include <algorithm>
#include <bit>
#include <utility>

#include "coders/cm/hashing.hpp"

namespace refrain::mix2 {

/// Predicts the byte that followed an earlier occurrence of the latest bytes. It stays on a match through
/// a few wrong bytes, since code and text repeat with small edits.
///
/// Finding a match takes three steps, with a prefetch between each two: aim() hashes the latest bytes,
/// look_up() reads the table, and follow() compares the text there, once one more byte is known.
class Match {
 public:
  /// So many bytes must be known before a position that is looked up.
  static constexpr unsigned compared = 16;
  static constexpr size_t state_count = 128;

  /// `table` holds positions in `text`, and both lanes share it. A match needs `order` equal bytes, from 2 to
  /// `compared`.
  Match(Bytes text, std::span<uint32_t> table, unsigned order) : text_(text), table_(table), order_(order) {}

  void aim(size_t position) {
    const unsigned hashed = order_ - 1;
    const uint64_t near = load<uint64_t>(text_, position - 8) >> (8 * saturating_subtract(8, hashed));
    const uint64_t far = hashed > 8 ? load<uint64_t>(text_, position - hashed) : 0;
    entry_ = &table_[((cm::spread(far) + near) * golden_multiplier >> 32) * table_.size() >> 32];
    __builtin_prefetch(entry_);
  }

  void look_up(size_t position) {
    if (entry_ == nullptr) return;
    candidate_ = std::exchange(*entry_, static_cast<uint32_t>(position + 1));
    __builtin_prefetch(text_.data() + saturating_subtract(candidate_, 4));
  }

  /// The byte before `position` has just become known. `frontier` is where the other lane stands: the
  /// only unknown byte that a match can run into.
  void follow(size_t position, size_t frontier) {
    if (source_ != 0) {
      const bool hit = text_[source_++] == text_[position - 1];
      length_ = hit ? length_ + 1 : 0;
      misses_ = !hit ? misses_ + 1 : length_ % 16 == 0 ? misses_ / 2 : misses_;
      if (misses_ > max_misses) drop();
    }
    // The other lane enters a position before it has coded the byte that precedes it.
    if (length_ < order_ && candidate_ != 0 && candidate_ != frontier + 1) consider(position);
    if (source_ == frontier) drop();
  }

  /// 256 plus the predicted byte, or 0.
  [[nodiscard]] unsigned expected() const { return source_ != 0 ? 256U + text_[source_] : 0; }
  /// From 0 to 31: the length, ever more coarsely.
  [[nodiscard]] unsigned strength() const {
    return std::min({length_, 12 + (length_ / 4), 18 + (length_ / 16), 31U});
  }
  [[nodiscard]] unsigned state() const { return (4 * strength()) + std::min(misses_, 3U); }

 private:
  static constexpr unsigned max_misses = 8;

  void drop() { source_ = length_ = misses_ = 0; }

  void consider(size_t position) {
    const auto equal_bytes = [&](size_t back) {
      const uint64_t differences =
          load<uint64_t>(text_, candidate_ - back) ^ load<uint64_t>(text_, position - back);
      return static_cast<unsigned>(std::countl_zero(differences)) / 8;
    };
    unsigned length = equal_bytes(8);
    if (length == 8) length += equal_bytes(16);
    if (length < order_) return;
    source_ = candidate_;
    length_ = length;
    misses_ = 0;
  }

  Bytes text_;
  std::span<uint32_t> table_;
  unsigned order_;
  uint32_t* entry_ = nullptr;
  uint32_t candidate_ = 0;
  // Of the predicted byte; 0 without a match.
  uint32_t source_ = 0;
  unsigned length_ = 0;
  unsigned misses_ = 0;
};

}  // namespace refrain::mix2
