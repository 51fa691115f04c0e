// Predicts whether sss_exact or the suffix array factorizes a text faster. The suffix array takes about the
// same time for each byte. sss_exact skips what long copies cover, pays for each fine sample in the rest, and
// pays more than the suffix array for the bytes that do not repeat at all. Counting the samples whose
// contexts are new tells these three apart, in one scan of what no long copy covers.
#pragma once

#include "text/synchronizing_set.hpp"

namespace refrain::sss {

/// `coarse` has the default sampling and its fingerprints. The answer does not depend on the threads.
bool exact_is_faster(Bytes text, const SynchronizingSet& coarse, const Context& context);

}  // namespace refrain::sss
