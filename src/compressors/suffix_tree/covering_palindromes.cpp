#include "compressors/suffix_tree/covering_palindromes.hpp"

namespace refrain {
namespace {

// Raises ends[b] to the end of each maximal palindrome that starts at b and has `middle` (0 or 1)
// bytes between its two arms.
void note_maximal_palindromes(Bytes text, uint64_t middle, PackedIntegers& ends) {
  PackedIntegers arms(text.size(), text.size());
  // Within the palindrome that reaches furthest, an arm is at least as long as its mirror image.
  uint64_t furthest_centre = 0;
  uint64_t furthest_end = 0;
  for (uint64_t centre = 0; centre < text.size(); ++centre) {
    const uint64_t right = centre + middle;
    uint64_t arm =
        right < furthest_end ? std::min(arms[(2 * furthest_centre) - centre], furthest_end - right) : 0;
    while (arm < centre && right + arm < text.size() && text[centre - arm - 1] == text[right + arm]) ++arm;
    arms.set(centre, arm);
    ends.set(centre - arm, std::max(ends[centre - arm], right + arm));
    if (right + arm > furthest_end) {
      furthest_centre = centre;
      furthest_end = right + arm;
    }
  }
}

}  // namespace

CoveringPalindromes::CoveringPalindromes(Bytes text) : begins_(text.size() + 1), ends_(text.size() + 1) {
  PackedIntegers ends(text.size(), text.size());
  note_maximal_palindromes(text, 0, ends);
  note_maximal_palindromes(text, 1, ends);
  for (uint64_t begin = 0, reached = 0; begin < text.size(); ++begin) {
    if (ends[begin] <= reached) continue;
    reached = ends[begin];
    begins_.set(begin);
    ends_.set(reached);
  }
  begins_.set(text.size());
}

CoveringPalindromes::Range CoveringPalindromes::starting_before(uint64_t position) {
  for (; next_begin_ < position; next_begin_ = begins_.next_set(next_begin_ + 1)) {
    current_ = {.begin = next_begin_, .end = ends_.next_set(current_.end + 1)};
  }
  return current_;
}

}  // namespace refrain
