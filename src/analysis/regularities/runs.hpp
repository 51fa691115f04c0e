// The runs of a text: the substrings that are at least twice as long as their shortest period, and cannot
// be extended with that period. There are fewer than n.
//
// It follows Bannai et al. ("The runs theorem"). In one of the two orders of the bytes, a period of each run
// reaches from some position to the next smaller suffix. So each position gives one candidate in each order,
// which two LCE queries decide. O(n) queries in all, and the sorting of the result.
#pragma once

#include <functional>

#include "refrain/context.hpp"

namespace refrain {

struct Repetition {
  uint64_t start = 0, length = 0;
  /// The shortest.
  uint64_t period = 0;

  bool operator==(const Repetition&) const = default;
};

/// The least that find_runs() takes besides the text. It adds three indices for each run, and a stack.
uint64_t runs_memory(uint64_t text_size);

/// Reports by rising start, then by rising length.
void find_runs(Bytes text, const Context& context, const std::function<void(Repetition)>& report);

}  // namespace refrain
