// LPF from the succinct suffix tree (Köppl's thesis, 3.4.4): the value of a position is the string depth of
// the witness of its leaf. O(n/ε) steps in the tree, and O(n) bits beside it.
//
// A depth that the tree does not store is found by comparing the text with another suffix below the witness.
// That starts at the value before, less one (lemma 3.20), so all comparisons together take O(n) time.
#include "analysis/indexes/indexes.hpp"
#include "runtime/resources.hpp"
#include "text/common_extension.hpp"
#include "text/suffix_tree/leaf_climber.hpp"
#include "text/suffix_tree/succinct_suffix_tree.hpp"

namespace refrain {

void lpf_from_suffix_tree(Bytes text, const BatchUse<Slope>& use, const Context& context) {
  if (text.empty()) return;
  // The default of the factorizer `sst`.
  constexpr double epsilon = 0.25;
  require_memory(context, SuccinctSuffixTree::memory(text.size(), epsilon, false, text.size() / 8),
                 "the suffix tree", "use --method auto");
  const SuccinctSuffixTree tree(text, epsilon, std::nullopt, context);
  const Phase phase(context, "previous factors");
  const TreeTopology& topology = tree.topology();
  Batcher<Slope> slopes(use);
  // The witnesses of a batch of positions wait, so that their other suffixes are found side by side.
  std::vector<Witness> witnesses;
  std::vector<uint64_t> others;
  uint64_t position = 0;
  uint64_t length = 0;
  const auto write_batch = [&] {
    others.clear();
    for (const Witness& witness : witnesses) {
      if (topology.is_deep(witness.id)) others.push_back(topology.leaf_beside(witness.node, witness.child));
    }
    tree.locate(others);
    auto other = others.begin();
    for (const Witness& witness : witnesses) {
      const uint64_t known = saturating_subtract(length, 1);
      length = topology.is_deep(witness.id)
                   ? known + common_extension(text, position + known, *other++ + known)
                   : topology.short_depth(witness.id);
      append_value(slopes, position++, length);
    }
    witnesses.clear();
  };
  lz77_pass(
      tree, context, [](uint64_t /*position*/, uint64_t /*id*/) {},
      [&](uint64_t /*position*/, const Witness& witness) {
        witnesses.push_back(witness);
        if (witnesses.size() == SuffixTree::batch_size) write_batch();
      });
  write_batch();
  slopes.flush();
}

}  // namespace refrain
