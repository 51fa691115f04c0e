// The two scans of induced sorting. Each meets suffixes in sorted order, and appends the suffix before each
// to the bucket of its first symbol: the L scan goes up and fills buckets from their starts, and the S scan
// goes down and fills them from their ends.
//
// The top bit of an entry says that the suffix before it has type S, so a scan reads the text only for the
// entries that induce something. Which ones do is unpredictable. A scan therefore first lists them for a
// block of the array, without branches, and then works through the list while it prefetches ahead.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <span>

#include "refrain/context.hpp"

namespace refrain::induced {

enum class Type { l, s };

/// What becomes of an entry that has induced its predecessor. Erasing leaves only the LMS suffixes.
enum class Used { kept, erased };

/// Is told of nothing.
struct NoObserver {
  void operator()(size_t /*rank*/, size_t /*position*/, size_t /*symbol_before*/) const {}
};

/// An empty slot holds 0, as does the first suffix; neither induces anything. observe(rank, position,
/// symbol_before) is called for each suffix that is placed; the first suffix gets 0.
template <Type type, Used used, typename Symbol, typename Index, typename Observer>
class InductionScan {
 public:
  /// `cursors` holds the start of each bucket for the L scan, and the end for the S scan.
  InductionScan(std::span<const Symbol> text, std::span<Index> order, std::span<Index> cursors,
                Observer observe)
      : text_(text), order_(order), cursors_(cursors), observe_(observe) {}

  void run(const Context& context) const {
    // The empty suffix is the smallest, and is not in the array.
    if (type == Type::l) place(text_.size() - 1);
    List list{};
    size_t block = max_block;
    for (size_t done = 0; done < order_.size();) {
      if (block == max_block) context.poll();
      const size_t left = order_.size() - done;
      const size_t size = std::min(left, block < min_block ? 2 * min_block : block);
      const size_t first = type == Type::l ? done : left - size;
      const size_t scanned =
          block < min_block ? induce_directly(*this, first, size) : induce_block(*this, first, size, list);
      block = std::min(max_block, 2 * scanned);
      done += scanned;
    }
  }

 private:
  static constexpr Index before_is_s = Index{1} << (std::numeric_limits<Index>::digits - 1);
  // The list and its block stay in the first-level cache.
  static constexpr size_t max_block = 4096;
  // Within a run of one symbol, each suffix induces one close by, and a block ends after a few entries.
  static constexpr size_t min_block = 64;
  // Symbols are prefetched into the second-level cache, which can have more misses under way than the first.
  static constexpr int second_level = 2;
  static constexpr size_t lookahead = 96;
  static constexpr size_t two_lines = 128 / sizeof(Index);

  using List = std::array<Index, max_block + lookahead>;

  static bool induces(Index entry) {
    const auto value = static_cast<std::make_signed_t<Index>>(entry);
    return type == Type::l ? value > 0 : value < 0;
  }
  static size_t position_in(Index inducing) { return type == Type::l ? inducing : inducing & ~before_is_s; }

  // Returns the rank at which it put the suffix.
  size_t place(size_t position) const {
    const Symbol symbol = text_[position];
    const size_t rank = type == Type::l ? cursors_[symbol]++ : --cursors_[symbol];
    if (position == 0) [[unlikely]] {
      order_[rank] = 0;
      observe_(rank, 0, 0);
      return rank;
    }
    const Symbol before = text_[position - 1];
    const bool flagged = type == Type::l ? before < symbol : before <= symbol;
    order_[rank] = static_cast<Index>(position) | (Index{flagged} * before_is_s);
    // Bytes fill a few buckets steadily, but too many for the processor to prefetch by itself.
    if (sizeof(Symbol) == 1)
      __builtin_prefetch(order_.data() + (type == Type::l ? std::min(rank + two_lines, order_.size())
                                                          : saturating_subtract(rank, two_lines)),
                         1);
    observe_(rank, position, before);
    return rank;
  }

  size_t induce_from(size_t rank) const {
    const size_t position = position_in(order_[rank]);
    if (used == Used::erased) {
      order_[rank] = 0;
    } else if (type == Type::s) {
      order_[rank] = static_cast<Index>(position);
    }
    return place(position - 1);
  }

  // These two take a copy of the scan, which lets the compiler keep it in registers while arrays are written.
  [[gnu::noinline]] static size_t induce_directly(const InductionScan scan, size_t first, size_t size) {
    for (size_t step = 0; step < size; ++step) {
      const size_t rank = type == Type::l ? first + step : first + size - 1 - step;
      if (induces(scan.order_[rank])) scan.induce_from(rank);
    }
    return size;
  }

  // Stops at the first slot of the block that it fills itself, since the list lacks that one. Returns the
  // number of entries before that.
  [[gnu::noinline]] static size_t induce_block(const InductionScan& original, size_t first, size_t size,
                                               List& list) {
    const InductionScan scan = original;
    size_t count = 0;
#pragma GCC unroll 4
    for (size_t step = 0; step < size; ++step) {
      const size_t rank = type == Type::l ? first + step : first + size - 1 - step;
      list[count] = static_cast<Index>(rank);
      count += induces(scan.order_[rank]) ? 1U : 0U;
    }
    if (count == 0) return size;
    std::fill_n(&list[count], lookahead, list[count - 1]);
    const auto symbol_for = [&](size_t i) { return &scan.text_[position_in(scan.order_[list[i]]) - 1]; };
    for (size_t i = 0; i < lookahead; ++i) __builtin_prefetch(symbol_for(i), 0, second_level);
    size_t limit = type == Type::l ? first + size : first;
    for (size_t i = 0; i < count; ++i) {
      __builtin_prefetch(symbol_for(i + lookahead), 0, second_level);
      if constexpr (sizeof(Symbol) > 1) {
        __builtin_prefetch(symbol_for(i + lookahead) - 1, 0, second_level);
        __builtin_prefetch(&scan.cursors_[*symbol_for(i + (lookahead / 2))], 1);
        __builtin_prefetch(scan.order_.data() + scan.cursors_[*symbol_for(i + (lookahead / 4))], 1);
      }
      const size_t filled = scan.induce_from(list[i]);
      if (type == Type::l ? filled < limit : filled >= limit) [[unlikely]] {
        limit = type == Type::l ? filled : filled + 1;
        const auto ahead = [&](size_t rank) { return type == Type::l ? rank < filled : rank > filled; };
        count = static_cast<size_t>(std::partition_point(list.begin(), list.begin() + count, ahead) -
                                    list.begin());
      }
    }
    return type == Type::l ? limit - first : first + size - limit;
  }

  std::span<const Symbol> text_;
  std::span<Index> order_;
  std::span<Index> cursors_;
  Observer observe_;
};

}  // namespace refrain::induced
