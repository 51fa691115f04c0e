#include "compressors/lz77/phrase_batcher.hpp"
#include "compressors/sss/exact.hpp"
#include "refrain/plugin.hpp"

namespace refrain::sss {
namespace {

class ExactFactorizer final : public GreedyFactorizer {
 public:
  explicit ExactFactorizer(const Arguments& arguments) : tau_(arguments.integer("tau")) {}

  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    return exact_memory(size, tau_);
  }
  void factorize(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) const override {
    factorize_exactly(LceIndex(text, {.tau = tau_}, context), variant, {}, out, context);
  }

 private:
  uint64_t tau_;
};

}  // namespace
}  // namespace refrain::sss

REFRAIN_MODULE(factorizer, sss_exact) {
  using namespace refrain;
  return {.summary = "Exact LZ77 from a string synchronizing set: fast and small on repetitive text",
          .parameters = {{"tau", Parameter::Integer{1, 4096}, "512", "about 2 in tau positions are sampled"}},
          .examples = {"sss_exact(tau=16)"},
          .create = construct<sss::ExactFactorizer>};
}
