// For the overlapping reversed LZ77: of the palindromes that start before a position, the one that
// reaches furthest. O(n) time by Manacher's algorithm, in 2 n lg n bits of which 2 n bits stay.
#pragma once

#include "text/suffix_tree/packed_arrays.hpp"

namespace refrain {

class CoveringPalindromes {
 public:
  struct Range {
    uint64_t begin = 0;
    uint64_t end = 0;
  };

  explicit CoveringPalindromes(Bytes text);

  /// The positions asked for must not fall. Before position 0 the range is empty.
  Range starting_before(uint64_t position);

 private:
  // The palindromes that lie in no other, whose starts and ends both rise. A last start at the end
  // of the text stops the search.
  PackedBits begins_;
  PackedBits ends_;
  Range current_;
  uint64_t next_begin_ = 0;
};

}  // namespace refrain
