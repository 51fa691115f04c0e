// The empirical entropy of orders 0 to 3: for order k, the bits that the bytes cost if each is coded by
// how often it follows the k bytes before it, divided by n. The first k bytes cost nothing.
//
// A table of all strings of four bytes would be too large. So positions are put in buckets by two bytes,
// as many buckets at a time as fit, and each bucket counts the next two. O(n) time for each round.
#pragma once

#include "io/bytes.hpp"
#include "refrain/context.hpp"
#include "refrain/measures.hpp"

namespace refrain {

Entropies empirical_entropies(Bytes text, const Context& context);

}  // namespace refrain
