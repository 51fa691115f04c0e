#include "compressors/sss/exact_cost.hpp"

#include "compressors/sss/exact.hpp"
#include "compressors/sss/fine_samples.hpp"
#include "text/sample_scanner.hpp"

namespace refrain::sss {
namespace {

// The time that sss_exact takes for a fine sample, in bytes that the suffix array handles in that time. A new
// context stands for the open bytes around it. Both are fitted to text, code, genomes and text of short runs,
// halfway between one thread and two.
constexpr uint64_t old_sample_cost = 12;
constexpr uint64_t new_sample_cost = 36;
// Only one fine context in so many is remembered, which keeps the table in the cache for longer.
constexpr uint32_t remembered_one_in = 8;

// Remembers fingerprints as single bits.
class SeenContexts {
 public:
  // With 32 bits for each, about one new context in 64 is taken for an old one.
  explicit SeenContexts(uint64_t expected) : words_(std::min(expected + 1, uint64_t{1} << 27)) {}

  /// Returns whether it is new.
  bool add(uint32_t fingerprint) {
    const uint64_t bit = (fingerprint * words_.size()) >> 27;
    const uint32_t before = words_[bit / 32];
    words_[bit / 32] |= 1U << (bit % 32);
    return words_[bit / 32] != before;
  }

 private:
  LargeArray<uint32_t> words_;
};

// The text that leads up to the samples with new contexts, without the runs between them.
std::vector<Stretch> new_stretches(const SynchronizingSet& coarse) {
  SeenContexts seen(coarse.size());
  std::vector<Stretch> stretches;
  for (size_t sample = 0; sample < coarse.size(); ++sample) {
    if (!seen.add(coarse.fingerprints()[sample])) continue;
    const uint64_t middle = coarse[sample] + coarse.tau();
    if (stretches.empty() || stretches.back().end < coarse[sample])
      stretches.push_back({coarse[sample], middle});
    stretches.back().end = middle;
  }
  return stretches;
}

}  // namespace

bool exact_is_faster(Bytes text, const SynchronizingSet& coarse, const Context& context) {
  const Phase phase(context, "choosing a factorizer");
  const std::vector<Stretch> stretches = new_stretches(coarse);
  uint64_t unscanned = 0;
  for (const Stretch& stretch : stretches) unscanned += stretch.size();
  const uint64_t tau = fine_tau(ExactTuning().reach);
  SeenContexts seen(SynchronizingSet::expected_size(unscanned, tau) / remembered_one_in);
  SampleScanner scanner(text, {tau});
  uint64_t cost = 0;
  // The scan ends as soon as the rest of it cannot change the answer.
  for (Stretch rest : stretches) {
    while (rest.size() > 0) {
      if (cost >= text.size()) return false;
      if (cost + (new_sample_cost * SynchronizingSet::expected_size(unscanned, tau)) < text.size())
        return true;
      context.poll();
      const uint64_t size = std::min(rest.size(), SampleScanner::tile_size(tau));
      scanner.scan(rest.begin, rest.begin + size);
      for (const uint32_t fingerprint : scanner.fingerprints()) {
        const bool is_new = fingerprint % remembered_one_in == 0 && seen.add(fingerprint);
        cost += old_sample_cost + (is_new ? remembered_one_in * (new_sample_cost - old_sample_cost) : 0);
      }
      rest.begin += size;
      unscanned -= size;
    }
  }
  return cost < text.size();
}

}  // namespace refrain::sss
