#pragma once

#include <algorithm>
#include <array>

#include "longrange/format/block.hpp"

namespace refrain::longrange {

/// The diagonals of the last few copies, latest first. It is used for every copy, so no function has a branch
/// that depends on the data.
class RecentDiagonals {
 public:
  static constexpr size_t capacity = 8;

  RecentDiagonals() { keys_.fill(unused); }

  [[nodiscard]] bool has(size_t index) const { return keys_[index] != unused; }
  Diagonal operator[](size_t index) const {
    return {.offset = keys_[index] % reverse_key, .reverse = keys_[index] >= reverse_key};
  }

  struct Nearest {
    size_t index = 0;
    /// The change of offset in zigzag form. It is far beyond any position if none lies on the same strand.
    uint64_t shift = unlimited;
  };
  [[nodiscard]] Nearest nearest(Diagonal diagonal) const {
    Nearest best;
    for (size_t i = 0; i < capacity; ++i) {
      const uint64_t shift = zigzag(key_of(diagonal) - keys_[i]);
      best.index = shift < best.shift ? i : best.index;
      best.shift = std::min(shift, best.shift);
    }
    return best;
  }

  /// Puts `diagonal` first, in place of the one at `index`.
  void promote(size_t index, Diagonal diagonal) {
    for (size_t i = capacity - 1; i > 0; --i) keys_[i] = keys_[i - (i <= index ? 1 : 0)];
    keys_[0] = key_of(diagonal);
  }
  /// The oldest may drop out.
  void add(Diagonal diagonal) { promote(capacity - 1, diagonal); }
  void use(Diagonal diagonal) {
    size_t index = capacity - 1;
    for (size_t i = 0; i < capacity; ++i) index = keys_[i] == key_of(diagonal) ? i : index;
    promote(index, diagonal);
  }

 private:
  // Valid offsets are below 2^58, so the keys of the two strands and of unused entries lie far apart.
  static constexpr uint64_t reverse_key = uint64_t{1} << 63;
  static constexpr uint64_t unused = reverse_key / 2;

  static uint64_t key_of(Diagonal diagonal) { return diagonal.offset + (diagonal.reverse ? reverse_key : 0); }

  std::array<uint64_t, capacity> keys_{};
};

}  // namespace refrain::longrange
