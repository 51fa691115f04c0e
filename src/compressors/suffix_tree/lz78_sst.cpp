// LZ78 on the succinct suffix tree, whose inverse suffix array is overwritten (Fischer, I, Köppl and
// Sadakane, 4.3). After pass (a) only the leaves of the z phrases are needed, and the witnesses fit
// behind them (lemma 4.8). The article's matching is part of pass (b), as the phrases go to a sink.
#include "compressors/suffix_tree/lz78_passes.hpp"
#include "compressors/suffix_tree/sst_algorithms.hpp"
#include "refrain/plugin.hpp"
#include "text/suffix_tree/succinct_suffix_tree.hpp"

namespace refrain {
namespace {

class SstTrie final : public SuffixTreeTrie {
 public:
  explicit SstTrie(const Arguments& arguments) : epsilon_(arguments.real("epsilon")) {}

  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    return size + SuccinctSuffixTree::memory(size, epsilon_, false, lz78_bit_vectors_memory(size));
  }

 private:
  void factorize_text(Bytes text, uint64_t limit, PhraseSink& out, const Context& context) const override {
    SuccinctSuffixTree tree(text, epsilon_, std::nullopt, context);
    const Lz78Outline outline = outline_lz78(tree, limit, context);
    PackedIntegers space = tree.take_ranks();
    for (uint64_t phrase = 0, start = 0; phrase < outline.phrases; ++phrase) {
      space.set(phrase, space[start]);
      start = outline.starts.next_set(start + 1);
    }
    space.resize(outline.phrases + outline.witnesses.count());
    write_lz78(
        tree, outline, [&](uint64_t phrase, uint64_t /*start*/) { return space[phrase]; }, space, out,
        context);
  }

  double epsilon_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(trie, sst) {
  return {.summary = "A succinct suffix tree of the whole input; for lz78 only",
          .parameters = {refrain::epsilon_parameter()},
          .create = refrain::construct<refrain::SstTrie>};
}
