// Squares that can be looked up by where they start: the lists L_i of Köppl's thesis (3.5.8), with which a
// sweep over the suffix array hangs them on the suffix tree.
#pragma once

#include <algorithm>
#include <vector>

#include "io/bytes.hpp"

namespace refrain {

/// An Item has a `start`. Few positions have a square, so a bit for each saves most of the searches.
template <typename Item>
class SquareTable {
 public:
  /// Sorts `items`, which must outlive this.
  SquareTable(std::span<Item> items, uint64_t text_size) : items_(items), is_start_(text_size) {
    std::ranges::sort(items, {}, &Item::start);
    for (const Item& item : items) is_start_[item.start] = true;
  }

  static uint64_t memory(uint64_t text_size) { return divide_up(text_size, 8); }

  [[nodiscard]] std::span<Item> at(uint64_t position) const {
    if (!is_start_[position]) return {};
    return std::ranges::equal_range(items_, position, {}, &Item::start);
  }

 private:
  std::span<Item> items_;
  std::vector<bool> is_start_;
};

}  // namespace refrain
