// The squares that occur in each of several texts (Köppl's thesis, 3.5.8).
//
// The thesis counts the texts below each node of one generalized suffix tree, which holds all texts at once
// and needs a delimiter for each. This takes the squares of the first text, and follows them from each text
// to the next in the suffix and LCP arrays of just those two. Each text is sorted at most twice.
#pragma once

#include "analysis/regularities/squares.hpp"
#include "io/buffer.hpp"
#include "text/growing_array.hpp"

namespace refrain {

class CommonSquares {
 public:
  /// context.memory counts the texts.
  CommonSquares(Buffer first, const Context& context);

  /// Keeps the squares that also occur in the text that `in` holds.
  void intersect(Source& in);
  /// Their leftmost occurrences in the first text, by rising length, then by rising start.
  void report(const std::function<void(Square)>& report);

 private:
  struct Candidate {
    Square in_first;
    /// In the latest text.
    uint64_t start = 0;
  };
  static constexpr uint64_t missing = unlimited;

  /// Moves each candidate's start to the second of two joined texts, or sets it to `missing`.
  void follow(Bytes both, uint64_t border);

  Context context_;
  Buffer latest_;
  GrowingArray<Candidate> candidates_;
};

}  // namespace refrain
