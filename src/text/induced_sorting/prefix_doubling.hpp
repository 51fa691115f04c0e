// Sorts the suffixes of a reduced text whose symbols are mostly distinct, by prefix doubling (Larsson and
// Sadakane, "Faster suffix sorting", 2007). Each round sorts only the groups of suffixes that are still tied,
// where induction would visit every suffix several times, on this level and on all below it.
//
// Long repeats would take many rounds. So it gives up after a linear amount of work, and leaves a text with
// the same suffix array for induction.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <span>

namespace refrain::induced {

template <typename Index>
class PrefixDoubling {
 public:
  /// The last symbol of `text` must occur nowhere else. The text is overwritten with ranks.
  PrefixDoubling(std::span<Index> text, std::span<Index> order) : ranks_(text), order_(order) {}

  /// `starts` has the start of each symbol's bucket, and no bucket is empty. Returns the number of distinct
  /// symbols that the text now has. If they are all distinct, the order is its suffix array.
  size_t sort(std::span<Index> starts) {
    group_by_first_symbol(starts);
    size_t budget = order_.size();
    for (size_t depth = 1; groups_ < order_.size(); depth *= 2) {
      const size_t work = order_.size() - groups_ + (order_.size() / slots_per_tie);
      if (work > budget) return number_groups();
      budget -= work;
      refine(depth);
    }
    for (Index& entry : order_) entry &= ~tied_with_next;
    return groups_;
  }

 private:
  static constexpr Index tied_with_next = Index{1} << (std::numeric_limits<Index>::digits - 1);
  // Scanning this many slots takes as long as sorting out one tie.
  static constexpr size_t slots_per_tie = 32;
  static constexpr size_t lookahead = 32;
  // The tied entries of this many are listed and prefetched together.
  static constexpr size_t block_size = 512;

  // The rank of a suffix is the last slot of its group.
  void group_by_first_symbol(std::span<Index> cursors) {
    const size_t last = ranks_.size() - 1;
    for (size_t i = 0; i <= last; ++i) {
      __builtin_prefetch(&cursors[ranks_[std::min(i + (2 * lookahead), last)]], 1);
      __builtin_prefetch(order_.data() + cursors[ranks_[std::min(i + lookahead, last)]], 1);
      order_[cursors[ranks_[i]]++] = static_cast<Index>(i) | tied_with_next;
    }
    for (const Index end : cursors) order_[end - 1] &= ~tied_with_next;
    for (Index& rank : ranks_) rank = cursors[rank] - 1;
    groups_ = cursors.size();
  }

  // Suffixes that agree in `depth` symbols are sorted by the ranks of what follows those.
  void refine(size_t depth) {
    std::array<Index, block_size> tied{};
    for (size_t first = 0; first < order_.size();) {
      size_t end = std::min(order_.size(), first + block_size);
      size_t count = 0;
      for (size_t slot = first; slot < end; ++slot) {
        tied[count] = static_cast<Index>(slot);
        count += order_[slot] >= tied_with_next ? 1U : 0U;
      }
      for (const size_t slot : std::span(tied).first(count)) {
        __builtin_prefetch(&ranks_[suffix_at(slot) + depth]);
        __builtin_prefetch(&ranks_[suffix_at(slot + 1) + depth]);
      }
      for (size_t i = 0; i < count; i += first - 1 - tied[i]) {
        first = tied[i];
        while (order_[first++] >= tied_with_next) {
        }
        split(tied[i], first, depth);
      }
      first = std::max(first, end);
    }
  }

  [[nodiscard]] Index suffix_at(size_t slot) const { return order_[slot] & ~tied_with_next; }

  void split(size_t first, size_t end, size_t depth) {
    const std::span<Index> group = order_.subspan(first, end - first);
    const auto key = [&](Index entry) { return ranks_[(entry & ~tied_with_next) + depth]; };
    if (group.size() == 2) {
      const bool swaps = key(group[0]) > key(group[1]);
      const Index both = group[0] ^ group[1];
      group[0] ^= swaps ? both : 0;
      group[1] ^= swaps ? both : 0;
    } else {
      std::ranges::sort(group, {}, key);
    }
    // Keys may be ranks of this very group, so all are compared before any rank changes.
    for (size_t i = 0; i + 1 < group.size(); ++i) {
      const bool tied = key(group[i]) == key(group[i + 1]);
      group[i] = suffix_at(first + i) | (Index{tied} * tied_with_next);
      groups_ += tied ? 0 : 1;
    }
    group.back() &= ~tied_with_next;
    size_t rank = 0;
    for (size_t slot = end; slot-- > first;) {
      rank = order_[slot] >= tied_with_next ? rank : slot;
      ranks_[suffix_at(slot)] = static_cast<Index>(rank);
    }
  }

  size_t number_groups() {
    Index name = 0;
    for (size_t slot = 0; slot < order_.size(); ++slot) {
      ranks_[suffix_at(slot)] = name;
      name += order_[slot] >= tied_with_next ? 0U : 1U;
    }
    return name;
  }

  std::span<Index> ranks_;
  std::span<Index> order_;
  size_t groups_ = 0;
};

}  // namespace refrain::induced
