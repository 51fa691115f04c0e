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

#include "analysis/regularities/squares.hpp"

namespace refrain {

/// Reports the leftmost occurrences by rising end, then by rising length. It calls after_piece() whenever it
/// has dealt with what a read returned.
void find_squares_online(Source& in, const Context& context, const std::function<void(Square)>& report,
                         const std::function<void()>& after_piece);

}  // namespace refrain
