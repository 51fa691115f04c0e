// Compares any two suffixes by looking at fewer than 512 bytes, from the sorted order of 5.5% of
// them (Burkhardt and Kärkkäinen, "Fast lightweight suffix array construction and checking").
//
// The sampled positions are a difference cover: any two positions reach samples after the same
// short shift. Takes O(n log² n) time at worst, by prefix doubling, and 2 indices for each sample.
#pragma once

#include <array>
#include <memory>

#include "text/common_extension.hpp"
#include "text/keyed_sort.hpp"
#include "text/packed_arrays.hpp"
#include "text/range_minimum.hpp"
#include "text/sort_by_key.hpp"
#include "text/suffix_array.hpp"

namespace refrain {

struct DifferenceCover {
  // A longer period needs fewer samples, but each comparison reads more bytes.
  static constexpr size_t period = 512;
  /// Wichmann's ruler, which measures every distance up to 270, and so every one modulo 512.
  static constexpr std::array<uint16_t, 28> offsets{0,   1,   2,   3,   4,   9,   18,  27,  36,  45,
                                                    64,  83,  102, 121, 140, 159, 178, 197, 216, 226,
                                                    236, 246, 256, 266, 267, 268, 269, 270};
  /// For each difference, an offset that gives another when the difference is added.
  static constexpr auto anchors = [] {
    std::array<uint16_t, period> table{};
    for (const uint16_t from : offsets) {
      for (const uint16_t to : offsets) table[(period + to - from) % period] = from;
    }
    return table;
  }();
  /// For each remainder, the number of offsets below it.
  static constexpr auto offsets_below = [] {
    std::array<uint8_t, period> table{};
    for (const uint16_t offset : offsets) {
      for (size_t remainder = offset + 1U; remainder < period; ++remainder) ++table[remainder];
    }
    return table;
  }();

  /// The number of samples before `position`.
  static constexpr size_t sample_at(size_t position) {
    return (position / period * offsets.size()) + offsets_below[position % period];
  }
  static constexpr size_t position_of(size_t sample) {
    return (sample / offsets.size() * period) + offsets[sample % offsets.size()];
  }
  static constexpr size_t shift(size_t a, size_t b) { return (anchors[(b - a) % period] - a) % period; }
};

/// A suffix with a number that decides most comparisons.
struct KeyedSuffix {
  uint64_t key;
  uint64_t position;
};

template <TextIndex Index>
class SuffixComparator {
 public:
  SuffixComparator(Bytes text, const Context& context) : text_(text), ranks_(Cover::sample_at(text.size())) {
    LargeArray<KeyedSuffix> sorted(ranks_.size());
    PackedBits group_starts = sort_by_period(sorted.span());
    for (size_t depth = Cover::period; refine(sorted.span(), group_starts, depth); depth *= 2) context.poll();
    compare_neighbours(sorted.span());
    least_shared_ = std::make_unique<RangeMinimum<Index>>(shared_.span());
  }

  /// What it holds once built. Building takes sizeof(KeyedSuffix) more for each sample.
  static uint64_t memory(uint64_t text_size) {
    const uint64_t samples = Cover::sample_at(text_size);
    return (2 * samples * sizeof(Index)) + RangeMinimum<Index>::memory(samples);
  }

  /// Either suffix may be the empty one.
  [[nodiscard]] bool less(size_t a, size_t b) const {
    const size_t shift = Cover::shift(a, b);
    const size_t room = text_.size() - std::max(a, b);
    const int order = std::memcmp(text_.data() + a, text_.data() + b, std::min(shift, room));
    if (order != 0) return order < 0;
    return room <= shift ? a > b : rank(a + shift) < rank(b + shift);
  }

  /// The length of the common prefix of two different suffixes.
  [[nodiscard]] size_t shared(size_t a, size_t b) const {
    const size_t shift = Cover::shift(a, b);
    const size_t end = std::max(a, b) + shift;
    const size_t length = common_extension(text_.first(std::min(end, text_.size())), a, b);
    if (length < shift || end >= text_.size()) return length;
    const size_t first = rank(a + shift);
    const size_t second = rank(b + shift);
    return shift + least_shared_->minimum(std::min(first, second) + 1, std::max(first, second) + 1);
  }

 private:
  using Cover = DifferenceCover;

  [[nodiscard]] Index rank(size_t position) const { return ranks_[Cover::sample_at(position)]; }

  // Sorts the samples by their first `period` bytes. Equal ones form a group, whose start is their rank.
  PackedBits sort_by_period(std::span<KeyedSuffix> sorted) {
    for (size_t sample = 0; sample < sorted.size(); ++sample) {
      const size_t position = Cover::position_of(sample);
      sorted[sample] = {.key = leading_key(text_.subspan(position)), .position = position};
    }
    const auto head = [&](const KeyedSuffix& suffix) {
      return text_of(text_).substr(suffix.position, Cover::period);
    };
    const auto before = [&](const KeyedSuffix& a, const KeyedSuffix& b) {
      return a.key != b.key ? a.key < b.key : head(a) < head(b);
    };
    PackedBits group_starts(sorted.size() + 1);
    group_starts.set(sorted.size());
    split_group(sorted, 0, group_starts, before);
    return group_starts;
  }

  // Sorts each group, whose members share `depth` bytes, by what follows. Returns whether there was one.
  bool refine(std::span<KeyedSuffix> sorted, PackedBits& group_starts, size_t depth) {
    bool found = false;
    for (size_t begin = 0; begin < sorted.size();) {
      const std::span<KeyedSuffix> group = sorted.subspan(begin, group_starts.next_set(begin + 1) - begin);
      if (group.size() > 1) {
        for (KeyedSuffix& suffix : group) {
          suffix.key =
              suffix.position + depth < text_.size() ? uint64_t{rank(suffix.position + depth)} + 1 : 0;
        }
        split_group(group, begin, group_starts,
                    [](const KeyedSuffix& a, const KeyedSuffix& b) { return a.key < b.key; });
        found = true;
      }
      begin += group.size();
    }
    return found;
  }

  template <typename Before>
  void split_group(std::span<KeyedSuffix> group, size_t begin, PackedBits& group_starts,
                   const Before& before) {
    sort_by_key(group);
    for_each_equal_range(group, [&](size_t first, size_t end) {
      std::ranges::sort(group.subspan(first, end - first), before);
    });
    size_t start = begin;
    for (size_t i = 0; i < group.size(); ++i) {
      if (i > 0 && before(group[i - 1], group[i])) start = begin + i;
      group_starts.set(start);
      ranks_[Cover::sample_at(group[i].position)] = static_cast<Index>(start);
    }
  }

  // Kasai's method for each offset: one period on, a sample shares at most one period less.
  void compare_neighbours(std::span<const KeyedSuffix> sorted) {
    shared_.resize(sorted.size());
    std::array<size_t, Cover::offsets.size()> carried{};
    for (size_t sample = 0; sample < sorted.size(); ++sample) {
      size_t& length = carried[sample % carried.size()];
      length = saturating_subtract(length, Cover::period);
      const size_t own = ranks_[sample];
      if (own == 0) continue;
      length +=
          common_extension(text_, Cover::position_of(sample) + length, sorted[own - 1].position + length);
      shared_[own] = static_cast<Index>(length);
    }
  }

  Bytes text_;
  LargeArray<Index> ranks_;
  // The LCP array of the samples.
  LargeArray<Index> shared_;
  std::unique_ptr<RangeMinimum<Index>> least_shared_;
};

}  // namespace refrain
