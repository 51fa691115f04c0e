// The factorizer `sst`, which chooses among the LZ77 algorithms on the succinct suffix tree.
#include "compressors/suffix_tree/sst_algorithms.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

class SstFactorizer final : public Factorizer {
 public:
  explicit SstFactorizer(const Arguments& arguments)
      : epsilon_(arguments.real("epsilon")), in_place_(arguments.flag("in_place")) {}

  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    // One bit a byte for the visited nodes. In place, add 1.25 for the witnesses, 1 for the starts of copies
    // and 2 for the layout of the lists.
    const uint64_t bit_vectors = in_place_ ? size * 21 / 32 : size / 8;
    return SuccinctSuffixTree::memory(size, epsilon_, !in_place_, bit_vectors);
  }
  [[nodiscard]] bool supports(Lz77Variant variant) const override {
    return !in_place_ || variant == Lz77Variant::standard || variant == Lz77Variant::classic;
  }

  void factorize(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) const override {
    if (in_place_) {
      factorize_in_place(text, epsilon_, variant, out, context);
    } else if (variant == Lz77Variant::reversed || variant == Lz77Variant::reversed_overlapping) {
      factorize_reversed(text, epsilon_, variant, out, context);
    } else {
      factorize_streaming(text, epsilon_, variant, out, context);
    }
  }

 private:
  double epsilon_;
  bool in_place_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(factorizer, sst) {
  using namespace refrain;
  return {.summary = "Exact LZ77, in every variant, from a succinct suffix tree of (1 + epsilon) n lg n bits",
          .parameters = {epsilon_parameter(),
                         {"in_place", Parameter::Flag{}, "false",
                          "overwrite the tree with the phrases, instead of streaming them"}},
          .examples = {"sst(epsilon=0.1,in_place=true)"},
          .create = construct<SstFactorizer>};
}
