#include "compressors/lz77/sa_factorizer.hpp"
#include "refrain/plugin.hpp"
#include "text/sorter_parameter.hpp"

namespace refrain {
namespace {

class SuffixArrayFactorizer final : public GreedyFactorizer {
 public:
  explicit SuffixArrayFactorizer(const Arguments& arguments) : sorter_(chosen_sorter(arguments)) {}

  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    return earlier_neighbours_memory(size);
  }
  void factorize(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) const override {
    with_text_index(text.size(), [&]<typename Index>(Index) {
      factorize_with_suffix_array<Index>(text, variant, out, context, sorter_);
    });
  }

 private:
  SuffixSorter sorter_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(factorizer, sa) {
  return {
      .summary = "Exact LZ77 from a suffix array: fast, in 6 bytes of memory per input byte (12 past 2 GiB)",
      .parameters = {refrain::sorter_parameter()},
      .examples = {"sa(sorter=divsufsort)"},
      .create = refrain::construct<refrain::SuffixArrayFactorizer>};
}
