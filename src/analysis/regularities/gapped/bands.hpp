// Gapped pairs with long arms, a band of distances at a time (Köppl's thesis, 5.4.3 and 5.4.4).
//
// If the arms of a band have at least step + block - 1 bytes, then the left arm contains a sampled place
// within `step` bytes of its start, followed by a basic factor of `block` bytes. The occurrences of that
// factor at the band's distances are found by hash, and are extended in both directions by LCE queries. A
// hash collision only adds work. An occurrence that also matches for `step` bytes behind belongs to an
// earlier sample, and is skipped.
//
// For occurrences that lie in a run, the arms follow from where that run and the run at the sample end.
// This replaces the thesis's nine cases. Each such occurrence that is tried starts a maximal O(α)-gapped
// pair, and there are O(α n) of those (5.3). Only O(1) other occurrences start within the length of a
// block, so each sample has O(α) of them.
#pragma once

#include "analysis/regularities/gapped/arms.hpp"

namespace refrain {

/// Bands cover only distances that need arms of at least this length. With blocks of 8 bytes, shorter arms
/// would need a sample at nearly every position.
inline constexpr size_t shortest_band_arm = 12;

/// What the function below needs besides gapped_pass_memory().
uint64_t gapped_band_memory(GappedKind kind, uint64_t text_size);
/// The pairs with a distance of at least `first`.
void report_gapped_bands(const GappedArms& arms, size_t first, bool ordered, const Context& context,
                         const GappedReport& report);

}  // namespace refrain
