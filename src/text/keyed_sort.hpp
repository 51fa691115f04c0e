// Sorts strings that lie scattered in a text. Eight bytes of each are kept beside it, so that most
// comparisons do not touch the text.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "core/parallel.hpp"
#include "io/pages.hpp"

namespace refrain {

/// The first eight bytes as a number that orders like them; missing bytes count as zero.
inline uint64_t leading_key(Bytes bytes) {
  if (bytes.size() >= 8) return __builtin_bswap64(load<uint64_t>(bytes));
  std::array<uint8_t, 8> padded{};
  copy_bytes(bytes, padded);
  return __builtin_bswap64(load<uint64_t>(padded));
}

/// Calls body(begin, end) in parallel for ranges that together make [0, count).
template <typename Body>
void parallel_ranges(const Context& context, size_t count, size_t range_size, const Body& body) {
  parallel_for(context, divide_up(count, range_size), [&](size_t range) {
    context.poll();
    body(range * range_size, std::min(count, (range + 1) * range_size));
  });
}

inline constexpr uint64_t keyed_sort_bytes_per_item = 16;

/// Sorts by key_of(item), and items with equal keys by less(a, b). If that throws, the items are unchanged.
template <typename Item, typename KeyOf, typename Less>
void keyed_sort(std::span<Item> items, const KeyOf& key_of, const Less& less, const Context& context) {
  struct Entry {
    uint64_t key;
    Item item;
  };
  constexpr size_t grain = 8192;
  LargeArray<Entry> entries(items.size());
  parallel_ranges(context, items.size(), grain, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) entries[i] = {key_of(items[i]), items[i]};
  });
  const auto before = [&](const Entry& a, const Entry& b) {
    return a.key != b.key ? a.key < b.key : less(a.item, b.item);
  };
  // Splitting at medians until every thread has a few parts needs no second array, as merging would.
  size_t part = std::bit_ceil(items.size());
  for (; context.threads > 1 && part > std::max(grain, items.size() / (4 * context.threads)); part /= 2) {
    parallel_ranges(context, items.size(), part, [&](size_t begin, size_t end) {
      Entry* const first = entries.begin();
      std::nth_element(first + begin, first + std::min(end, begin + (part / 2)), first + end, before);
    });
  }
  parallel_ranges(context, items.size(), part, [&](size_t begin, size_t end) {
    std::sort(entries.begin() + begin, entries.begin() + end, before);
  });
  parallel_for(context, divide_up(items.size(), part), [&](size_t range) {
    const size_t end = std::min(items.size(), (range + 1) * part);
    for (size_t i = range * part; i < end; ++i) items[i] = entries[i].item;
  });
}

}  // namespace refrain
