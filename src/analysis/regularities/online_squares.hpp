// Every distinct square of a text that grows, as soon as its last byte has arrived. O(n) time and words.
//
// Like Köppl's thesis (3.5.7), this tells new squares from old ones with Ukkonen's suffix tree. The thesis
// then probes the borders of LZ77 factors, which needs a second tree and lags two factors behind the input,
// so it reports nothing of aaaa... until the end. This does not lag.
//
// Let L be the length of the longest suffix that also ends earlier. A new square that ends here is longer
// than L, and its half is not, so its period lies between L / 2 and L. The periods from P to 2 P - 1, for a
// power of two P, are prepared together at the last multiple of P / 2: the Z algorithm says how far each
// matches backwards. Those that match P / 2 bytes form O(1) arithmetic progressions, which follow each
// further byte in constant time. Preparing takes O(P) time, but is needed only when L is about P, which adds
// up to O(n).
#pragma once

#include <vector>

#include "analysis/regularities/repeated_suffix.hpp"
#include "analysis/regularities/squares.hpp"
#include "io/buffer.hpp"

namespace refrain {

class OnlineSquares {
 public:
  explicit OnlineSquares(const Context& context) : context_(context) {}

  /// Refuses a text that is too long for the suffix tree.
  static void check_size(uint64_t text_size);

  /// Reports the leftmost occurrences that end in `more`: by rising end, then by rising length.
  void append(Bytes more, const std::function<void(Square)>& report);

 private:
  /// The periods first, first + step and so on, for which the text has matched since the anchor. The first
  /// completes a square `wait` bytes after the anchor, and each further one `wait_step` bytes later.
  struct Progression {
    int64_t first, step, count;
    int64_t wait, wait_step;
  };
  /// The periods from one power of two to the next.
  struct Level {
    size_t anchor = 0;
    /// How much of the text the progressions have seen.
    size_t seen = 0;
    std::vector<Progression> progressions;
  };

  void find_new_periods(Bytes text, size_t repeated);
  void prepare(Level& level, Bytes to_anchor, size_t least_period);
  static void catch_up(Level& level, Bytes text);

  Context context_;
  Buffer text_;
  RepeatedSuffix repeated_;
  std::array<Level, 32> levels_;
  /// For each period, how far the text matches backwards from the anchor that is being prepared.
  LargeArray<uint32_t> matches_;
  /// Of the new squares at the present end. There are at most two.
  std::vector<size_t> periods_;
};

}  // namespace refrain
