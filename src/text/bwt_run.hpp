// The Burrows-Wheeler transform of a text of n bytes has n + 1 rows: one for each suffix in sorted
// order, the empty one first. A row's symbol is the byte before its suffix, or else the sentinel.
#pragma once

#include "io/batches.hpp"
#include "io/bytes.hpp"

namespace refrain {

/// A byte, or the sentinel.
using BwtSymbol = int16_t;
inline constexpr BwtSymbol bwt_sentinel = -1;

inline BwtSymbol symbol_before(Bytes text, uint64_t position) {
  return position == 0 ? bwt_sentinel : BwtSymbol{text[position - 1]};
}

/// Consecutive rows with one symbol.
struct BwtRun {
  uint64_t length = 0;
  /// Where the suffixes of the first and the last row start.
  uint64_t first = 0, last = 0;
  BwtSymbol symbol = 0;

  static BwtRun of_row(Bytes text, uint64_t position) {
    return {.length = 1, .first = position, .last = position, .symbol = symbol_before(text, position)};
  }

  /// Takes in the rows that follow, if they have the same symbol.
  bool absorb(const BwtRun& next) {
    if (next.symbol != symbol) return false;
    length += next.length;
    last = next.last;
    return true;
  }

  bool operator==(const BwtRun&) const = default;
};

inline void append_rows(std::vector<BwtRun>& runs, const BwtRun& rows) {
  if (runs.empty() || !runs.back().absorb(rows)) runs.push_back(rows);
}

inline void append_rows(Batcher<BwtRun>& runs, const BwtRun& rows) {
  if (runs.last() == nullptr || !runs.last()->absorb(rows)) runs.add(rows);
}

}  // namespace refrain
