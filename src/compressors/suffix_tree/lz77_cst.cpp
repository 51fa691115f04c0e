// LZ77 on the compressed suffix tree, in two passes (Fischer, I, Köppl and Sadakane, 3.2). The first
// finds the witnesses. The second notes which leaf reaches each of them first: that is the source of
// its phrases. O(n) steps in the tree, and z lg n + O(n) bits beside it.
#include "compressors/suffix_tree/lz77_pass.hpp"
#include "refrain/plugin.hpp"
#include "text/suffix_tree/compressed_suffix_tree.hpp"

namespace refrain {
namespace {

class CstFactorizer final : public GreedyFactorizer {
 public:
  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    // 3.125 bits a byte: the visited nodes, the starts of copies, and the witnesses with their rank counts.
    const uint64_t bit_vectors = size * 25 / 64;
    return CompressedSuffixTree::memory(size,
                                        bit_vectors + PackedIntegers::memory(max_witnesses(size), size));
  }

  void factorize(Bytes text, Lz77Variant variant, PhraseSink& out, const Context& context) const override {
    const CompressedSuffixTree tree(text, context);
    const PhraseWitnesses witnesses = find_witnesses(tree, variant, context);

    const Phase phase(context, "phrases");
    // The article's W.
    PackedIntegers sources(witnesses.nodes.count(), text.size());
    SourcedPhrases phrases(text, variant, out);
    // What the pass finds is looked up in small batches, so that the cache misses overlap.
    constexpr size_t copies_in_batch = 64;
    std::vector<std::pair<uint64_t, uint64_t>> visits;
    std::vector<uint64_t> copies;
    const auto look_up = [&] {
      std::erase_if(visits, [&](const auto& visit) { return !witnesses.nodes[visit.first]; });
      for (auto& [id, position] : visits) sources.prefetch(id = witnesses.nodes.rank(id));
      for (uint64_t& id : copies) sources.prefetch(id = witnesses.nodes.rank(id));
      for (const auto& [slot, position] : visits) sources.set(slot, position);
      for (uint64_t& slot : copies) slot = sources[slot];
      add_matches(text, copies, witnesses.copy_starts, phrases);
      visits.clear();
      copies.clear();
    };
    lz77_pass(
        tree, context,
        [&](uint64_t position, uint64_t id) {
          witnesses.nodes.prefetch(id);
          visits.emplace_back(id, position);
          if (visits.size() == SuffixTree::batch_size) look_up();
        },
        [&](uint64_t position, const Witness& witness) {
          if (!witnesses.copy_starts[position]) return;
          copies.push_back(witness.id);
          if (copies.size() == copies_in_batch) look_up();
        });
    look_up();
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(factorizer, cst) {
  return {
      .summary = "Exact LZ77 from a compressed suffix tree: slow, in about 3 bytes of memory per input byte",
      .create = refrain::construct<refrain::CstFactorizer>};
}
