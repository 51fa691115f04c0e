// Suffix arrays by induced sorting (SA-IS; Nong, Zhang and Chan, "Two efficient algorithms for linear time
// suffix array construction"). The parts are in the folder induced_sorting.
// Sorting the distinct LMS substrings takes O(n log n) time at worst, and everything else is linear.
//
// One level of SA-IS: reduce the text to the names of its LMS substrings, sort the suffixes of that shorter
// text on the next level, and induce the order of all suffixes from them.
//
// The reduced text lies at the end of the array and its suffix array at the start. The gap between them
// holds the bucket tables of the levels below.
#pragma once

#include <memory>

#include "text/induced_sorting/buckets.hpp"
#include "text/induced_sorting/induction.hpp"
#include "text/induced_sorting/lms_dictionary.hpp"
#include "text/induced_sorting/prefix_doubling.hpp"

namespace refrain::induced {

template <typename Symbol, typename Index>
class Level {
 public:
  /// `text` is not empty, and `order` has its size. `spare` is free for any use.
  Level(std::span<const Symbol> text, size_t alphabet, std::span<Index> order, std::span<Index> spare,
        const Context& context)
      : text_(text),
        alphabet_(alphabet),
        order_(order),
        spare_(spare),
        context_(context),
        buckets_(text, alphabet, spare) {}

  /// Returns false if the buckets of some level fit neither in the array nor in the spare space.
  template <typename Observer = NoObserver>
  [[nodiscard]] bool sort(Observer observe = {}) {
    if (alphabet_ > spare_.size()) return false;
    const Reduction reduction = reduce();
    if (!sort_reduced(reduction)) return false;
    place_sorted_lms(reduction.size);
    induce<Used::kept>(observe);
    return true;
  }

 private:
  static constexpr size_t lookahead = 32;

  [[nodiscard]] std::span<Index> larger_of_spare_and(std::span<Index> other) const {
    return other.size() > spare_.size() ? other : spare_;
  }

  Reduction reduce() {
    // LMS positions are never adjacent, so the reduced text leaves the first half of the array free.
    LmsDictionary<Symbol, Index> dictionary(text_, alphabet_,
                                            larger_of_spare_and(order_.first(order_.size() / 2)));
    if (const auto reduction = dictionary.reduce(order_)) return *reduction;
    std::ranges::fill(order_, 0);
    const std::span<Index> ends = buckets_.ends();
    for_each_lms(text_,
                 [&](size_t position) { order_[--ends[text_[position]]] = static_cast<Index>(position); });
    induce<Used::erased>(NoObserver{});
    size_t count = 0;
    for (const Index position : order_) {
      order_[count] = position;
      count += position != 0 ? 1 : 0;
    }
    return {.size = count, .alphabet = name_sorted_lms(count)};
  }

  // The LMS positions are at the start of the array, in the order of their substrings.
  size_t name_sorted_lms(size_t count) {
    if (count == 0) return 0;
    // Half of each position is a slot of its own. It holds the substring's length, and then its name plus 1.
    const std::span<Index> slots = order_.subspan(count, order_.size() / 2);
    std::ranges::fill(slots, 0);
    size_t next = 0;
    for_each_lms(text_, [&](size_t position) {
      slots[position / 2] = next == 0 ? 0 : static_cast<Index>(next + 1 - position);
      next = position;
    });
    Index names = 0;
    size_t previous = 0;
    size_t previous_length = 0;
    for (size_t i = 0; i < count; ++i) {
      const size_t ahead = order_[std::min(i + lookahead, count - 1)];
      __builtin_prefetch(&slots[ahead / 2], 1);
      __builtin_prefetch(&text_[ahead]);
      // Most substrings end within 6 symbols, which may be in the next cache line.
      __builtin_prefetch(&text_[std::min(ahead + 5, text_.size() - 1)]);
      const size_t position = order_[i];
      const size_t length = slots[position / 2];
      // Comparing even if the lengths differ avoids an unpredictable branch.
      const bool alike = same_symbols(text_, std::min(previous, text_.size() - length), position, length);
      const bool repeats = alike & (length == previous_length) & (length != 0);
      slots[position / 2] = names += repeats ? 0 : 1;
      previous = position;
      previous_length = length;
    }
    size_t filled = order_.size();
    for (size_t i = slots.size(); i-- > 0;) {
      const Index name = slots[i];
      order_[filled - 1] = name - 1;
      filled -= name != 0 ? 1 : 0;
    }
    return names;
  }

  [[nodiscard]] bool sort_reduced(Reduction reduction) {
    auto [size, alphabet] = reduction;
    const std::span<Index> reduced = order_.last(size);
    const std::span<Index> sorted = order_.first(size);
    if (alphabet == size) {
      for (size_t i = 0; i < size; ++i) sorted[reduced[i]] = static_cast<Index>(i);
      return true;
    }
    const std::span<Index> spare = larger_of_spare_and(order_.subspan(size, order_.size() - (2 * size)));
    if (alphabet > spare.size()) return false;
    buckets_.forget();
    // Doubling pays if a symbol occurs less than twice on average.
    if (2 * alphabet > size) {
      alphabet =
          PrefixDoubling(reduced, sorted).sort(Buckets<Index, Index>(reduced, alphabet, spare).starts());
      if (alphabet == size) return true;
    }
    return Level<Index, Index>(reduced, alphabet, sorted, spare, context_).sort();
  }

  // Turns the suffix array of the reduced text into LMS positions at the ends of their buckets.
  void place_sorted_lms(size_t count) {
    const std::span<Index> positions = order_.last(count);
    size_t unfilled = count;
    // Bytes are counted here, which saves a cache miss for each position below.
    std::array<size_t, 256> in_bucket{};
    for_each_lms(text_, [&](size_t position) {
      positions[--unfilled] = static_cast<Index>(position);
      if constexpr (sizeof(Symbol) == 1) ++in_bucket[text_[position]];
    });
    for (size_t i = 0; i < count; ++i) {
      __builtin_prefetch(&positions[order_[std::min(i + lookahead, count - 1)]]);
      order_[i] = positions[order_[i]];
    }
    const std::span<Index> ends = buckets_.ends();
    if constexpr (sizeof(Symbol) == 1) {
      auto placed = order_.end();
      for (size_t symbol = alphabet_; symbol-- > 0;) {
        const auto end = order_.first(ends[symbol]).end();
        std::fill(end, placed, 0);
        count -= in_bucket[symbol];
        placed = std::ranges::copy_backward(order_.subspan(count, in_bucket[symbol]), end).out;
      }
      std::fill(order_.begin(), placed, 0);
    } else {
      std::ranges::fill(order_.subspan(count), 0);
      for (size_t i = count; i-- > 0;) {
        __builtin_prefetch(&text_[order_[saturating_subtract(i, lookahead)]]);
        const Index position = std::exchange(order_[i], 0);
        order_[--ends[text_[position]]] = position;
      }
    }
  }

  template <Used used, typename Observer>
  void induce(Observer observe) {
    InductionScan<Type::l, used, Symbol, Index, Observer>(text_, order_, buckets_.starts(), observe)
        .run(context_);
    InductionScan<Type::s, used, Symbol, Index, Observer>(text_, order_, buckets_.ends(), observe)
        .run(context_);
  }

  std::span<const Symbol> text_;
  size_t alphabet_;
  std::span<Index> order_;
  std::span<Index> spare_;
  Context context_;
  Buckets<Symbol, Index> buckets_;
};

/// Works within the array and suffix_sort_overhead. Returns false, with the array in disorder, if
/// the buckets of a reduced text do not fit there. That takes a text in which nearly every second position is
/// a local minimum, and which hardly repeats.
template <typename Index, typename Observer = NoObserver>
[[nodiscard]] bool try_sorting(Bytes text, std::span<Index> suffixes, const Context& context,
                               Observer observe = {}) {
  if (text.empty()) return true;
  constexpr size_t alphabet = 256;
  const size_t size = std::clamp<size_t>(text.size(), 2 * alphabet, 512 * KiB / sizeof(Index));
  const auto spare = std::make_unique_for_overwrite<Index[]>(size);
  return Level<uint8_t, Index>(text, alphabet, suffixes.first(text.size()), {spare.get(), size}, context)
      .sort(observe);
}

}  // namespace refrain::induced
