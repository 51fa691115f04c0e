// Exact LZ77 from the run-length BWT (Kempa, 7), in memory proportional to its r runs. The work is done in
// text/run_length: the runs give the intervals of Phi, and those give the longest previous factors.
#include "compressors/lz77/phrase_batcher.hpp"
#include "refrain/plugin.hpp"
#include "text/run_length/previous_factors.hpp"

namespace refrain {
namespace {

class RunLengthBwtFactorizer final : public GreedyFactorizer {
 public:
  explicit RunLengthBwtFactorizer(const Arguments& arguments) : tau_(arguments.integer("tau")) {}

  /// The samples, plus an allowance for the dictionary and the runs. Their true size is checked when it
  /// becomes known. The allowance is capped, so that a large repetitive text is not refused in advance.
  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    return Segments::least_memory(size, tau_ == 0 ? BwtRunFinder::usual_tau : tau_) +
           std::min(64 * MiB, MiB + (160 * size));
  }
  void factorize(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) const override {
    with_text_index(text.size(), [&]<typename Index>(Index) {
      const auto factors = previous_factors(intervals_of<Index>(text, context), context);
      SourcedPhrases phrases(text, variant, out);
      for (uint64_t position = 0, factor = 0; position < text.size(); position = phrases.next_start()) {
        while (factors[factor + 1].start <= position) ++factor;
        phrases.add(position - factors[factor].distance, factors[factor].reach - position);
      }
    });
  }

 private:
  template <TextIndex Index>
  [[nodiscard]] LargeArray<PhiInterval<Index>> intervals_of(Bytes text, const Context& context) const {
    auto finder = tau_ == 0 ? BwtRunFinder::tuned_to(text, context)
                            : std::make_unique<BwtRunFinder>(text, Sampling{.tau = tau_}, context);
    const auto runs =
        collect_runs<Index>(std::move(finder), {.per_run = previous_factors_bytes_per_run<Index>}, context);
    return phi_intervals<Index>(text, runs.span(), context);
  }

  uint64_t tau_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(factorizer, rlbwt) {
  using namespace refrain;
  return {.summary =
              "Exact LZ77 from the run-length BWT, in memory that grows with its runs: for repetitive text",
          .parameters = {{"tau", Parameter::Integer{0, 4096}, "0",
                          "about 2 in tau positions are sampled; 0 chooses it by the text"}},
          .examples = {"rlbwt(tau=12)"},
          .create = construct<RunLengthBwtFactorizer>};
}
