#pragma once

#include <array>

#include "longrange/decode/history_reader.hpp"
#include "longrange/format/block.hpp"

namespace refrain::longrange {

/// Compares the text with its source along a diagonal, on either strand, however far back that is.
/// The text itself lies within one chunk in the ring.
class Extender {
 public:
  static constexpr size_t max_step = 2 * KiB;

  explicit Extender(HistoryReader& history) : history_(history) {}

  /// Fetches the bytes that a short match at `source` will need.
  void prefetch(uint64_t source) const {
    // Any position has a place in the ring, and a far one only wastes the prefetch.
    __builtin_prefetch(history_.history().ring_at(source - 16).data());
    __builtin_prefetch(history_.history().ring_at(source + 48).data());
  }
  /// Where the match from `position` ends, at most at `limit`.
  uint64_t end_of(Diagonal diagonal, uint64_t position, uint64_t limit);
  /// Where the match up to `position` begins, at least at `limit`.
  uint64_t begin_of(Diagonal diagonal, uint64_t position, uint64_t limit);
  /// The first position from which `run` bytes match before `limit`, or else `limit`, which is at
  /// most max_step away.
  uint64_t next_run(Diagonal diagonal, uint64_t position, uint64_t limit, unsigned run);

 private:
  // What a copy along the diagonal would put at `position`.
  Bytes predicted(Diagonal diagonal, uint64_t position, size_t count);

  HistoryReader& history_;
  std::array<uint8_t, max_step> source_{};
  std::array<uint8_t, max_step> strand_{};
  std::array<uint8_t, max_step> text_{};
};

}  // namespace refrain::longrange
