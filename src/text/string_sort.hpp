// Sorts strings that share long prefixes, where a comparison sort would read those prefixes again in each of
// its comparisons. Every string of a group is compared with one pivot, and sorted by where and how it leaves
// the pivot. Strings that leave it alike form a new group, whose common prefix is never read again.
// As in quicksort, a string is expected to meet O(log m) pivots among m strings.
#pragma once

#include <algorithm>
#include <array>
#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "io/golden_ratio.hpp"
#include "refrain/context.hpp"
#include "text/poll_intervals.hpp"

namespace refrain {

/// Reads the strings that items stand for.
template <typename Reader>
concept StringReader = requires(const Reader& reader, const typename Reader::Item& item, uint64_t depth) {
  // The length of the common prefix of two strings, which is at least `depth`.
  { reader.shared(item, item, depth) } -> std::same_as<uint64_t>;
  // The byte at `depth` plus one, or 0 if the string ends there.
  { reader.symbol(item, depth) } -> std::same_as<uint32_t>;
  reader.prefetch(item, depth);
};

/// Keeps its working memory from one call to the next.
template <StringReader Reader>
class StringSorter {
 public:
  using Item = typename Reader::Item;
  /// The item itself, its key, and an entry with both.
  static constexpr uint64_t bytes_per_string = 2 * (sizeof(Item) + sizeof(uint64_t));

  explicit StringSorter(Reader reader) : reader_(reader) {}

  /// Unless `lcp` is empty, each entry but its first becomes the number of bytes that the string of that rank
  /// shares with the one before. A string comes before those that it is a prefix of.
  void sort(std::span<Item> items, std::span<uint64_t> lcp, const Context& context) {
    if (items.size() > 1) pending_.assign(1, {0, items.size(), 0});
    while (!pending_.empty()) {
      const Group group = pending_.back();
      pending_.pop_back();
      if (group.size > quick_steps_per_poll) context.poll();
      compare_with_pivot(items.subspan(group.begin, group.size), group.depth);
      sort_by_keys(items.subspan(group.begin, group.size), group.depth);
      divide(group, items, lcp);
    }
  }

 private:
  /// Strings that share `depth` bytes.
  struct Group {
    size_t begin, size;
    uint64_t depth;
  };
  struct Entry {
    uint64_t key = 0;
    Item item{};
  };

  // A key orders like its string. It has the length shared with the pivot above the next symbol. From the
  // pivot on, the length is complemented, because there the strings that share more come first.
  static constexpr unsigned symbol_bits = 9;
  static bool is_below_pivot(uint64_t key) { return key >> 63 == 0; }
  static uint64_t shared_in(uint64_t key) { return (is_below_pivot(key) ? key : ~key) >> symbol_bits; }
  static bool has_ended(uint64_t key) { return key % (1U << symbol_bits) == 0; }

  void compare_with_pivot(std::span<const Item> items, uint64_t depth) {
    // Enough to hide the latency of memory behind the comparisons.
    constexpr size_t lookahead = 12;
    // A pivot at a fixed place would be a bad one each time in text with a regular structure.
    const Item pivot = items[(((items.size() + depth) * golden_multiplier) >> 32) % items.size()];
    if (keys_.size() < items.size()) {
      keys_.resize(items.size());
      entries_.resize(items.size());
    }
    for (const Item& item : items.first(std::min(lookahead, items.size()))) reader_.prefetch(item, depth);
    for (size_t i = 0; i < items.size(); ++i) {
      if (i + lookahead < items.size()) reader_.prefetch(items[i + lookahead], depth);
      const uint64_t shared = reader_.shared(items[i], pivot, depth);
      const uint32_t symbol = reader_.symbol(items[i], shared);
      const uint64_t place = symbol < reader_.symbol(pivot, shared) ? shared : ~shared;
      keys_[i] = (place << symbol_bits) | symbol;
    }
  }

  // Fills the entries in sorted order. A large group has few distinct keys, so it is first distributed by the
  // shared length, which often leaves nothing to sort.
  void sort_by_keys(std::span<const Item> items, uint64_t depth) {
    constexpr size_t lengths = 128;
    const std::span<Entry> entries = std::span(entries_).first(items.size());
    if (items.size() < lengths / 2) {
      for (size_t i = 0; i < items.size(); ++i) entries[i] = {keys_[i], items[i]};
      std::ranges::sort(entries, {}, &Entry::key);
      return;
    }
    const auto bucket_of = [&](uint64_t key) {
      const size_t length = std::min(shared_in(key) - depth, lengths - 1);
      return is_below_pivot(key) ? length : (2 * lengths) - 1 - length;
    };
    std::array<size_t, 2 * lengths> cursors{};
    for (size_t i = 0; i < items.size(); ++i) ++cursors[bucket_of(keys_[i])];
    size_t begin = 0;
    for (size_t& cursor : cursors) begin += std::exchange(cursor, begin);
    for (size_t i = 0; i < items.size(); ++i) entries[cursors[bucket_of(keys_[i])]++] = {keys_[i], items[i]};
    begin = 0;
    for (const size_t end : cursors) {
      const std::span<Entry> bucket = entries.subspan(begin, end - begin);
      if (!std::ranges::is_sorted(bucket, {}, &Entry::key)) std::ranges::sort(bucket, {}, &Entry::key);
      begin = end;
    }
  }

  // Writes the entries back, and leaves those with equal keys to be sorted.
  void divide(const Group& group, std::span<Item> items, std::span<uint64_t> lcp) {
    size_t begin = 0;
    for (size_t i = 0; i < group.size; ++i) {
      const uint64_t key = entries_[i].key;
      items[group.begin + i] = entries_[i].item;
      if (i > 0 && !lcp.empty())
        lcp[group.begin + i] = std::min(shared_in(entries_[i - 1].key), shared_in(key));
      if (i + 1 < group.size && entries_[i + 1].key == key) continue;
      if (i > begin && !has_ended(key))
        pending_.push_back({group.begin + begin, i + 1 - begin, shared_in(key) + 1});
      begin = i + 1;
    }
  }

  Reader reader_;
  std::vector<uint64_t> keys_;
  std::vector<Entry> entries_;
  std::vector<Group> pending_;
};

}  // namespace refrain
