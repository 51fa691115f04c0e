#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "longrange/format/block.hpp"

namespace refrain::longrange {

/// The diagonals of the last few copies, latest first.
class RecentDiagonals {
 public:
  static constexpr size_t capacity = 8;

  [[nodiscard]] std::span<const Diagonal> all() const { return std::span(diagonals_).first(count_); }

  /// Its index, or all().size().
  [[nodiscard]] size_t find(Diagonal diagonal) const {
    return static_cast<size_t>(std::ranges::find(all(), diagonal) - all().begin());
  }

  struct Nearest {
    size_t index = 0;
    /// The change of offset in zigzag form; unlimited if none lies on the same strand.
    uint64_t shift = unlimited;
  };
  [[nodiscard]] Nearest nearest(Diagonal diagonal) const {
    Nearest best;
    for (size_t i = 0; i < count_; ++i) {
      const uint64_t shift = zigzag(diagonal.offset - diagonals_[i].offset);
      if (diagonals_[i].reverse == diagonal.reverse && shift < best.shift)
        best = {.index = i, .shift = shift};
    }
    return best;
  }

  /// Puts `diagonal` first, in place of the one at `index`. With all().size() it is added, and the
  /// oldest may drop out.
  void promote(size_t index, Diagonal diagonal) {
    if (index == count_ && count_ < capacity) ++count_;
    for (index = std::min(index, capacity - 1); index > 0; --index) diagonals_[index] = diagonals_[index - 1];
    diagonals_[0] = diagonal;
  }
  void use(Diagonal diagonal) { promote(find(diagonal), diagonal); }

 private:
  std::array<Diagonal, capacity> diagonals_{};
  size_t count_ = 0;
};

}  // namespace refrain::longrange
