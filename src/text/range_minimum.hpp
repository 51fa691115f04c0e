// The least value in any range of an array, in constant time: a table over blocks of 64 values holds
// the minima of all power-of-two runs of blocks, and the ragged ends are scanned.
// For m values it takes (m / 64) log m values of space and O(m) time to build.
#pragma once

#include <algorithm>
#include <limits>

#include "io/pages.hpp"

namespace refrain {

template <std::unsigned_integral Value>
class RangeMinimum {
 public:
  /// `values` must outlive this and not change.
  explicit RangeMinimum(std::span<const Value> values)
      : values_(values), blocks_(values.size() / block), table_(table_size(values.size())) {
    for (size_t i = 0; i < blocks_; ++i) table_[i] = scan(i * block, (i + 1) * block);
    for (size_t row = 0, run = 1; 2 * run <= blocks_; row += blocks_, run *= 2) {
      for (size_t i = 0; i + (2 * run) <= blocks_; ++i) {
        table_[row + blocks_ + i] = std::min(table_[row + i], table_[row + i + run]);
      }
    }
  }

  static uint64_t memory(uint64_t size) { return table_size(size) * sizeof(Value); }

  /// Of values[begin, end); the largest Value for an empty range.
  [[nodiscard]] Value minimum(size_t begin, size_t end) const {
    const size_t first = divide_up(begin, block);
    const size_t last = end / block;
    if (first >= last) return scan(begin, end);
    const size_t level = static_cast<size_t>(std::bit_width(last - first)) - 1;
    const size_t row = level * blocks_;
    return std::min({scan(begin, first * block), table_[row + first],
                     table_[row + last - (size_t{1} << level)], scan(last * block, end)});
  }

  /// The first index from `begin` on whose value is below `bound`, or the number of values. O(log m) time.
  [[nodiscard]] size_t next_below(size_t begin, Value bound) const {
    size_t index = begin;
    for (; index < values_.size() && index % block != 0; ++index) {
      if (values_[index] < bound) return index;
    }
    if (index == values_.size()) return index;
    const size_t first = index / block;
    index += block *
             blocks_to_skip(blocks_ - first, bound, [&](size_t skipped, size_t) { return first + skipped; });
    while (index < values_.size() && values_[index] >= bound) ++index;
    return index;
  }

  /// The last index up to `last` whose value is below `bound`. There must be one. O(log m) time.
  [[nodiscard]] size_t previous_below(size_t last, Value bound) const {
    size_t end = last + 1;
    for (; end % block != 0; --end) {
      if (values_[end - 1] < bound) return end - 1;
    }
    const size_t before = end / block;
    end -= block *
           blocks_to_skip(before, bound, [&](size_t skipped, size_t run) { return before - skipped - run; });
    while (values_[end - 1] >= bound) --end;
    return end - 1;
  }

 private:
  // Keeps the table smaller than the values, while scanning a block reads only a few cache lines.
  static constexpr size_t block = 64;

  static size_t table_size(size_t size) {
    return size / block * static_cast<size_t>(std::bit_width(size / block));
  }

  // How many of the next `most` blocks hold nothing below `bound`. start_of(skipped, run) is the lowest block
  // of the run of blocks that comes after those skipped. The runs first double and then halve.
  template <typename StartOf>
  [[nodiscard]] size_t blocks_to_skip(size_t most, Value bound, const StartOf& start_of) const {
    size_t skipped = 0;
    const auto skip = [&](size_t level) {
      const size_t run = size_t{1} << level;
      if (skipped + run > most || table_[(level * blocks_) + start_of(skipped, run)] < bound) return false;
      skipped += run;
      return true;
    };
    size_t level = 0;
    while (skip(level)) ++level;
    while (level > 0) skip(--level);
    return skipped;
  }

  [[nodiscard]] Value scan(size_t begin, size_t end) const {
    Value least = std::numeric_limits<Value>::max();
    for (const Value value : values_.subspan(begin, end - begin)) least = std::min(least, value);
    return least;
  }

  std::span<const Value> values_;
  size_t blocks_;
  LargeArray<Value> table_;
};

}  // namespace refrain
