// Exact LZ77 by whichever of sa and sss_exact is expected to be faster on the text, of those that fit.
#include "compressors/lz77/sa_factorizer.hpp"
#include "compressors/sss/exact.hpp"
#include "compressors/sss/exact_cost.hpp"
#include "refrain/plugin.hpp"

namespace refrain::sss {
namespace {

class WatchedSink final : public PhraseSink {
 public:
  explicit WatchedSink(PhraseSink& out) : out_(out) {}

  [[nodiscard]] bool was_written() const { return was_written_; }
  void write(std::span<const Phrase> phrases) override {
    was_written_ = true;
    out_.write(phrases);
  }

 private:
  PhraseSink& out_;
  bool was_written_ = false;
};

// Writes nothing and returns false if sss_exact looks slower, or if its indexes turn out to be too large.
bool try_exact(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) {
  WatchedSink watched(out);
  try {
    SynchronizingSet samples(text, {}, context, SparseSuffixArray::peak_bytes_per_sample);
    if (!exact_is_faster(text, samples, context)) return false;
    factorize_exactly(LceIndex(text, std::move(samples), context), variant, {}, watched, context);
    return true;
  } catch (const Error& error) {
    const bool too_large = error.code() == ErrorCode::memory_limit || error.code() == ErrorCode::misuse;
    if (!too_large || watched.was_written()) throw;
    return false;
  }
}

class AutoFactorizer final : public Factorizer {
 public:
  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    return std::min(earlier_neighbours_memory(size), exact_memory(size, Sampling().tau));
  }
  [[nodiscard]] bool supports(Lz77Variant variant) const override {
    return variant == Lz77Variant::standard || variant == Lz77Variant::classic;
  }
  void factorize(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) const override {
    const uint64_t for_sa = earlier_neighbours_memory(text.size());
    // sss_exact is tried in just that memory, so that any more leaves the choice and the sources the same.
    if (context.memory < for_sa) {
      factorize_exactly(text, variant, {}, out, context);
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
