// Compact forms of PLCP and LPF. In both, position plus value never falls (Köppl's thesis, 3.4.4).
#pragma once

#include "io/batches.hpp"
#include "io/bytes.hpp"

namespace refrain {

/// Each position in [start, stop) has the value reach - position.
struct Slope {
  uint64_t start = 0, stop = 0;
  uint64_t reach = 0;
};

/// Adds the value of the next position.
inline void append_value(Batcher<Slope>& slopes, uint64_t position, uint64_t value) {
  if (slopes.last() != nullptr && slopes.last()->reach == position + value) {
    ++slopes.last()->stop;
  } else {
    slopes.add({.start = position, .stop = position + 1, .reach = position + value});
  }
}

}  // namespace refrain
