// Exact LZ77 by whichever of sa and sss_exact is expected to be faster on the text, of those that fit.
#include "compressors/lz77/sa_factorizer.hpp"
#include "compressors/sss/exact.hpp"
#include "compressors/sss/fine_samples.hpp"
#include "io/adapters.hpp"
#include "refrain/plugin.hpp"
#include "text/sample_scanner.hpp"
#include "text/synchronizing_set.hpp"

namespace refrain::sss {
namespace {

// Predicts whether sss_exact or the suffix array factorizes a text faster. The suffix array takes about the
// same time for each byte. sss_exact skips what long copies cover, pays for each fine sample in the rest, and
// pays more than the suffix array for the bytes that do not repeat at all. Counting the samples whose
// contexts are new tells these three apart, in one scan of what no long copy covers.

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

// `coarse` has the default sampling and its fingerprints. The answer does not depend on the threads.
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

// Writes nothing and returns false if sss_exact looks slower, or if its indexes turn out to be too large.
bool try_exact(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) {
  bool was_written = false;
  FunctionPhraseSink watched([&](std::span<const Phrase> phrases) {
    was_written = true;
    out.write(phrases);
  });
  try {
    SynchronizingSet samples(text, {}, context, SparseSuffixArray::peak_bytes_per_sample);
    if (!exact_is_faster(text, samples, context)) return false;
    factorize_exactly(LceIndex(text, std::move(samples), context), variant, {}, watched, context);
    return true;
  } catch (const Error& error) {
    const bool too_large = error.code() == ErrorCode::memory_limit || error.code() == ErrorCode::misuse;
    if (!too_large || was_written) throw;
    return false;
  }
}

class AutoFactorizer final : public GreedyFactorizer {
 public:
  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    return std::min(earlier_neighbours_memory(size), exact_memory(size, Sampling().tau));
  }
  void factorize(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) const override {
    const uint64_t for_sa = earlier_neighbours_memory(text.size());
    // sss_exact is tried in just that memory, so that any more leaves the choice and the sources the same.
    if (context.memory < for_sa) {
      factorize_exactly(LceIndex(text, Sampling{}, context), variant, {}, out, context);
    } else if (!try_exact(text, variant, out, context.with_memory(for_sa))) {
      with_text_index(text.size(), [&]<typename Index>(Index) {
        factorize_with_suffix_array<Index>(text, variant, out, context);
      });
    }
  }
};

}  // namespace
}  // namespace refrain::sss

REFRAIN_MODULE(factorizer, auto) {
  return {.summary = "Exact LZ77 by sa or sss_exact, whichever fits in memory and looks faster on the text",
          .create = refrain::construct<refrain::sss::AutoFactorizer>};
}
