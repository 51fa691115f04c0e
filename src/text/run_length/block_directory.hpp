// Searches a sorted array in about two cache misses. The range of the keys is cut into about as many blocks
// as there are items, and a table says where each block begins, so a binary search covers only one block.
#pragma once

#include <algorithm>
#include <bit>

#include "text/suffix_array.hpp"

namespace refrain {

/// A view: the items and the table must outlive it. `key` is the member by which the items are sorted.
template <TextIndex Index, typename Item, Index Item::* key>
class BlockDirectory {
 public:
  /// For keys below `limit`. It is at most 2 count + 2.
  static size_t table_size(size_t count, uint64_t limit) {
    return ((limit - 1) >> bits_for(count, limit)) + 2;
  }

  BlockDirectory() = default;
  /// `table` holds table_size() zeros.
  BlockDirectory(std::span<const Item> items, uint64_t limit, std::span<Index> table)
      : items_(items), table_(table), bits_(bits_for(items.size(), limit)) {
    // Two passes without branches are several times faster than one that merges items and blocks.
    for (size_t i = 0; i < items.size(); ++i) table[block_of(items[i].*key) + 1] = static_cast<Index>(i + 1);
    Index before = 0;
    for (Index& entry : table) entry = before = std::max(before, entry);
  }

  [[nodiscard]] std::span<const Item> items() const { return items_; }

  /// How many items have a key of at most `value`, which is below the limit.
  [[nodiscard]] size_t count_up_to(uint64_t value) const {
    size_t found = table_[block_of(value)];
    for (size_t choices = table_[block_of(value) + 1] + 1 - found; choices > 1; choices -= choices / 2) {
      found += items_[found + (choices / 2) - 1].*key <= value ? choices / 2 : 0;
    }
    return found;
  }

  /// The two cache misses of count_up_to(), in their order.
  void prefetch_table(uint64_t value) const { __builtin_prefetch(&table_[block_of(value)]); }
  void prefetch_items(uint64_t value) const {
    __builtin_prefetch(items_.data() + saturating_subtract(table_[block_of(value)], 1));
  }

 private:
  static unsigned bits_for(size_t count, uint64_t limit) {
    return static_cast<unsigned>(std::bit_width(limit / std::max<size_t>(count, 1))) - 1;
  }
  [[nodiscard]] size_t block_of(uint64_t value) const { return value >> bits_; }

  std::span<const Item> items_;
  /// For each block, how many items lie in those before it.
  std::span<const Index> table_;
  unsigned bits_ = 0;
};

}  // namespace refrain
