// The bucket of a symbol is the part of the suffix array whose suffixes begin with it.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <span>

namespace refrain::induced {

template <typename Symbol, typename Index>
class Buckets {
 public:
  /// `room` needs an entry for each symbol of the alphabet. With two, the text is counted only once.
  Buckets(std::span<const Symbol> text, size_t alphabet, std::span<Index> room)
      : text_(text), alphabet_(alphabet), room_(room) {}

  /// Both fill the same table, which the caller may change.
  std::span<Index> starts() {
    const std::span<const Index> counts = sizes();
    std::exclusive_scan(counts.begin(), counts.end(), room_.begin(), Index{0});
    return room_.first(alphabet_);
  }
  std::span<Index> ends() {
    const std::span<const Index> counts = sizes();
    std::inclusive_scan(counts.begin(), counts.end(), room_.begin());
    return room_.first(alphabet_);
  }

  /// Call this when the room is lent to something else.
  void forget() { counted_ = false; }

 private:
  std::span<const Index> sizes() {
    const bool keeps = 2 * alphabet_ <= room_.size();
    const std::span<Index> counts = room_.subspan(keeps ? alphabet_ : 0, alphabet_);
    if (!counted_) count_symbols(counts);
    counted_ = keeps;
    return counts;
  }

  void count_symbols(std::span<Index> counts) const {
    std::ranges::fill(counts, 0);
    size_t i = 0;
    if constexpr (sizeof(Symbol) == 1) {
      // With one table, each step in a run would wait for the step before.
      std::array<std::array<Index, 256>, 4> tables{};
      for (; i + tables.size() <= text_.size(); i += tables.size()) {
        for (size_t k = 0; k < tables.size(); ++k) ++tables[k][text_[i + k]];
      }
      for (const auto& table : tables) std::ranges::transform(counts, table, counts.begin(), std::plus());
    } else {
      constexpr size_t lookahead = 32;
      for (; i + lookahead < text_.size(); ++i) {
        __builtin_prefetch(&counts[text_[i + lookahead]], 1);
        ++counts[text_[i]];
      }
    }
    for (const Symbol symbol : text_.subspan(i)) ++counts[symbol];
  }

  std::span<const Symbol> text_;
  size_t alphabet_;
  std::span<Index> room_;
  bool counted_ = false;
};

}  // namespace refrain::induced
