// Compact forms of PLCP and LPF. In both, position plus value never falls (Köppl's thesis, 3.4.4).
#pragma once

#include "io/batches.hpp"
#include "io/pages.hpp"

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

/// The form in 2 n bits, in which bit 2 position + value is set. It can be filled in any order.
class SlopeBits {
 public:
  explicit SlopeBits(uint64_t text_size) : words_(divide_up(2 * text_size, 64)) {}

  static uint64_t memory(uint64_t text_size) {
    return (text_size / 4) + std::min(text_size, Pages::huge_size);
  }

  void set(uint64_t position, uint64_t value) {
    const uint64_t bit = (2 * position) + value;
    words_[bit / 64] |= uint64_t{1} << (bit % 64);
  }

  /// Once all positions are set.
  void stream(const BatchUse<Slope>& use) const {
    Batcher<Slope> slopes(use);
    uint64_t position = 0;
    for (size_t word = 0; word < words_.size(); ++word) {
      for (uint64_t bits = words_[word]; bits != 0; bits &= bits - 1, ++position) {
        const uint64_t bit = (64 * word) + static_cast<uint64_t>(std::countr_zero(bits));
        append_value(slopes, position, bit - (2 * position));
      }
    }
    slopes.flush();
  }

 private:
  LargeArray<uint64_t> words_;
};

}  // namespace refrain
