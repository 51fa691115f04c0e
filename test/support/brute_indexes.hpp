// The indexes of a text, straight from their definitions.
#pragma once

#include <algorithm>
#include <numeric>

#include "support/texts.hpp"
#include "text/bwt_run.hpp"

namespace refrain::test {

using Numbers = std::vector<uint64_t>;

struct Indexes {
  Numbers sa, lcp, plcp, lpf;
  std::vector<BwtRun> runs;

  bool operator==(const Indexes&) const = default;
};

inline uint64_t brute_force_lce(Bytes text, size_t a, size_t b) {
  size_t length = 0;
  while (std::max(a, b) + length < text.size() && text[a + length] == text[b + length]) ++length;
  return length;
}

inline Indexes brute_force_indexes(Bytes text) {
  const size_t size = text.size();
  Indexes of{
      .sa = Numbers(size), .lcp = Numbers(size), .plcp = Numbers(size), .lpf = Numbers(size), .runs = {}};
  std::iota(of.sa.begin(), of.sa.end(), 0);
  std::ranges::sort(of.sa, {}, [&](size_t position) { return text_of(text.subspan(position)); });
  for (size_t rank = 1; rank < size; ++rank) {
    of.plcp[of.sa[rank]] = of.lcp[rank] = brute_force_lce(text, of.sa[rank - 1], of.sa[rank]);
  }
  for (size_t distance = 1; distance < size; ++distance) {
    uint64_t length = 0;
    for (size_t i = size; i-- > distance;) {
      length = text[i] == text[i - distance] ? length + 1 : 0;
      of.lpf[i] = std::max(of.lpf[i], length);
    }
  }
  for (size_t row = 0; row <= size; ++row) {
    const uint64_t position = row == 0 ? size : of.sa[row - 1];
    const BwtSymbol symbol = position == 0 ? BwtSymbol{-1} : BwtSymbol{text[position - 1]};
    if (row == 0 || of.runs.back().symbol != symbol) of.runs.push_back({.first = position, .symbol = symbol});
    ++of.runs.back().length;
    of.runs.back().last = position;
  }
  return of;
}

}  // namespace refrain::test
