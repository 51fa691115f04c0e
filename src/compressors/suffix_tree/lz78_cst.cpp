// LZ78 on the compressed suffix tree, streaming the phrases (Fischer, I, Köppl and Sadakane, 4.2.1).
#include "compressors/suffix_tree/lz77_pass.hpp"
#include "compressors/suffix_tree/lz78_passes.hpp"
#include "refrain/plugin.hpp"
#include "text/suffix_tree/compressed_suffix_tree.hpp"

namespace refrain {
namespace {

class CstTrie final : public SuffixTreeTrie {
 public:
  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    const uint64_t latest_phrases = PackedIntegers::memory(max_witnesses(size), size);
    return size + CompressedSuffixTree::memory(size, lz78_bit_vectors_memory(size) + latest_phrases);
  }

 private:
  void factorize_text(Bytes text, uint64_t limit, PhraseSink& out, const Context& context) const override {
    const CompressedSuffixTree tree(text, context);
    const Lz78Outline outline = outline_lz78(tree, limit, context);
    PackedIntegers latest_phrases(outline.witnesses.count(), outline.phrases);
    write_lz78(tree, outline, leaves_from_tree(tree), latest_phrases, out, context);
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(trie, cst) {
  return {.summary = "A compressed suffix tree of the whole input; for lz78 only",
          .create = refrain::construct<refrain::CstTrie>};
}
