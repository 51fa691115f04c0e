// LPF from the succinct suffix tree (Köppl's thesis, 3.4.4): the value of a position is the string depth of
// the witness of its leaf. O(n/ε) steps in the tree, and O(n) bits beside it.
//
// A depth that the tree does not store is found by comparing the text with another suffix below the witness.
// That starts at the value before, less one (lemma 3.20), so all comparisons together take O(n) time.
#include "analysis/indexes/methods.hpp"
#include "text/common_extension.hpp"
#include "text/suffix_tree/leaf_climber.hpp"
#include "text/suffix_tree/succinct_suffix_tree.hpp"

namespace refrain {
namespace {

// The default of the factorizer `sst`.
constexpr double lpf_tree_epsilon = 0.25;

}  // namespace

uint64_t suffix_tree_index_memory(uint64_t text_size) {
  return SuccinctSuffixTree::memory(text_size, lpf_tree_epsilon, false, text_size / 8);
}

void lpf_from_suffix_tree(Bytes text, const BatchUse<Slope>& use, const Context& context) {
  const SuccinctSuffixTree tree(text, lpf_tree_epsilon, std::nullopt, context);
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
