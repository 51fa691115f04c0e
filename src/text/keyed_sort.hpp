// Sorts strings that lie scattered in a text. Eight bytes of each are kept beside it, so that most
// comparisons do not touch the text.
#pragma once

#include <algorithm>
#include <array>

#include "io/pages.hpp"
#include "runtime/parallel_sort.hpp"

namespace refrain {

/// The first eight bytes as a number that orders like them; missing bytes count as zero.
inline uint64_t leading_key(Bytes bytes) {
  if (bytes.size() >= 8) return __builtin_bswap64(load<uint64_t>(bytes));
  std::array<uint8_t, 8> padded{};
  copy_bytes(bytes, padded);
  return __builtin_bswap64(load<uint64_t>(padded));
}

// The key, and an item of up to 8 bytes.
inline constexpr uint64_t keyed_sort_bytes_per_item = 16;

/// Sorts by key_of(item), and items with equal keys by less(a, b). If that throws, the items are unchanged.
template <typename Item, typename KeyOf, typename Less>
void keyed_sort(std::span<Item> items, const KeyOf& key_of, const Less& less, const Context& context) {
  struct Entry {
    uint64_t key;
    Item item;
  };
  // Items in a task: enough to hide the cost of scheduling it.
  constexpr size_t grain = 8192;
  LargeArray<Entry> entries(items.size());
  parallel_ranges(context, items.size(), grain, [&](size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) entries[i] = {key_of(items[i]), items[i]};
  });
  const auto before = [&](const Entry& a, const Entry& b) {
    return a.key != b.key ? a.key < b.key : less(a.item, b.item);
  };
  parallel_sort(entries.span(), before, context);
  std::ranges::transform(entries, items.begin(), &Entry::item);
}

}  // namespace refrain
