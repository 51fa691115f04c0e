// Long repeats from the sparse suffix array (Nalbach's thesis, 4.3). Among the samples before a
// sample in the text, one of the two nearest to it in sorted order shares the most with it. If that
// is 2 tau bytes or more, no earlier position at all shares more, by consistency.
// O(m) queries of the LCE index for m samples, and O(n) bytes compared to extend copies leftwards.
#pragma once

#include <array>

#include "compressors/sss/known_copies.hpp"
#include "compressors/sss/sorted_samples.hpp"
#include "text/memory.hpp"

namespace refrain::sss {

/// The context for tasks that each take `scratch` bytes beside `held`, on one thread unless all fit. Throws
/// ErrorCode::memory_limit, which names `what`, if not even one does.
Context threads_that_fit(const Context& context, uint64_t held, uint64_t scratch, std::string_view what);

/// Where sources lie. Later ones in the reversed text are earlier ones in the text.
enum class Side { earlier, later };

/// The two best sources of each sample (PSV and NSV, or PGV and NGV).
class SampleSources {
 public:
  // Two numbers of 32 bits.
  static constexpr uint64_t bytes_per_sample = 8;
  // Enough to hide the latency of memory.
  static constexpr size_t prefetch_distance = 8;

  /// `samples` must outlive it.
  SampleSources(const SortedSamples& samples, Side side, const Context& context);

  /// With the LCE index, for the expected number of samples.
  static uint64_t memory(uint64_t text_size, uint64_t tau) {
    return LceIndex::memory(text_size, tau) +
           (SynchronizingSet::expected_size(text_size, tau) * bytes_per_sample);
  }

  [[nodiscard]] const SortedSamples& samples() const { return samples_; }
  [[nodiscard]] std::array<Factor, 2> of(size_t sample) const;
  /// Starts to load what of() reads. Call it for each sample in turn, prefetch_distance samples early.
  void prefetch(size_t sample) const;

 private:
  const SortedSamples& samples_;
  const LceIndex& index_;
  std::span<const uint64_t> positions_;
  /// For each sample, the nearest lower and higher one in sorted order that is on the wanted side, or itself.
  LargeArray<std::array<uint32_t, 2>> neighbours_;
};

/// The stretch between the sample before `begin` and a sample whose 2 tau bytes end at `context_end`, as a
/// copy of itself one period back. It is empty unless those samples are over tau apart, which makes it
/// periodic.
Copy run_between(Bytes text, uint64_t tau, uint64_t begin, uint64_t context_end);

/// The periodic stretch that has no samples and ends in the context of `sample`, as a copy of itself
/// one period back. It is empty if the sample before is within tau. `sample` may be one past the last.
Copy run_before(const LceIndex& index, size_t sample);

/// Longest previous factors at samples (4.3.1). A sample is skipped if a copy has `overlap` bytes left at the
/// next sample.
std::vector<Copy> copies_at_samples(const SampleSources& sources, uint64_t overlap, const Context& context);

/// The same for the samples of the LCE index, with the runs between them.
std::vector<Copy> previous_factor_copies(const SampleSources& sources, uint64_t overlap,
                                         const Context& context);

/// Longest next factors of the reversed text (4.3.2), which reach furthest to the left in the text.
std::vector<Copy> next_factor_copies(Bytes text, Sampling sampling, const Context& context);

}  // namespace refrain::sss
