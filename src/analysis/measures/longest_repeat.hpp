// The longest substring that occurs at least K times, overlaps allowed: the largest minimum of K - 1
// consecutive LCP values (Kempa, 9.2). The paper looks only near the ends of BWT runs, for constant K.
// This reads all rows, in O(n) time and O(K) words for any K.
#pragma once

#include <deque>
#include <vector>

#include "io/bytes.hpp"
#include "refrain/measures.hpp"
#include "text/suffix_array.hpp"

namespace refrain {

class LongestRepeat {
 public:
  /// `times` is at least 2.
  explicit LongestRepeat(uint64_t times) : times_(times) {}

  // Two queues, and a vector that may be half empty, each of up to `times` entries.
  static uint64_t memory(uint64_t times) { return 4 * times * (sizeof(Entry) + 1); }

  /// The suffixes come in sorted order.
  void add(std::span<const SortedSuffix> suffixes);
  [[nodiscard]] Repeat result() const { return best_; }

 private:
  struct Entry {
    uint64_t row, value;
  };
  /// The values of a window that are below all later ones, so that the first is the least.
  using Minima = std::deque<Entry>;
  static void slide(Minima& minima, Entry entry, uint64_t width);
  void enter_window(SortedSuffix suffix);

  uint64_t times_;
  Repeat best_;
  /// A streak is a range of rows that all share at least as many bytes as the best repeat so far. This holds
  /// the first rows of the current one. Most streaks end before they fill a window, and never touch the
  /// queues.
  std::vector<SortedSuffix> streak_;
  /// How many rows of the streak have entered the window.
  uint64_t entered_ = 0;

  Minima lengths_, positions_;
};

}  // namespace refrain
