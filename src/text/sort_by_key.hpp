// Sorts items by a number that each holds. The comparisons of std::sort are branches, half of which are
// mispredicted. This quicksort partitions without any, and is two to three times as fast.
#pragma once

#include <algorithm>
#include <span>

namespace refrain {

/// Moves the items that are `chosen` to the front, and returns their number.
template <typename Item, typename Chosen>
size_t partition_without_branches(std::span<Item> items, const Chosen& chosen) {
  size_t count = 0;
  for (Item& place : items) {
    const Item item = place;
    place = items[count];
    items[count] = item;
    count += chosen(item) ? 1U : 0U;
  }
  return count;
}

/// By the member `key`, in O(n log n) time. `levels` limits the depth of the recursion.
template <typename Item>
void sort_by_key(std::span<Item> items, unsigned levels = 64) {
  // Up to here, insertion is quicker than partitioning.
  constexpr size_t few = 12;
  for (; items.size() > few; --levels) {
    if (levels == 0) {
      std::ranges::sort(items, {}, &Item::key);
      return;
    }
    const size_t quarter = items.size() / 4;
    const auto a = items[quarter].key;
    const auto b = items[2 * quarter].key;
    const auto pivot = std::clamp(items[3 * quarter].key, std::min(a, b), std::max(a, b));
    size_t done = partition_without_branches(items, [pivot](const Item& item) { return item.key < pivot; });
    if (done > 0) {
      sort_by_key(items.first(done), levels - 1);
    } else {
      done = partition_without_branches(items, [pivot](const Item& item) { return item.key == pivot; });
    }
    items = items.subspan(done);
  }
  for (size_t i = 1; i < items.size(); ++i) {
    const Item item = items[i];
    size_t place = i;
    for (; place > 0 && items[place - 1].key > item.key; --place) items[place] = items[place - 1];
    items[place] = item;
  }
}

/// Calls visit(first, end) for each range of equal keys. It may change the items of its range.
template <typename Item, typename Visit>
void for_each_equal_range(std::span<Item> sorted, const Visit& visit) {
  for (size_t first = 0, end = 0; first < sorted.size(); first = end) {
    for (++end; end < sorted.size() && sorted[end].key == sorted[first].key;) ++end;
    visit(first, end);
  }
}

}  // namespace refrain
