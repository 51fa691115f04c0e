// The ternary search trie (Köppl's thesis, 3.8.1.1): the children of a node form an unbalanced binary
// search tree. O(n lg sigma) time when symbols arrive in random order, O(n sigma) at worst, and 13
// bytes a phrase.
#include "compressors/lz78/node_array.hpp"
#include "refrain/plugin.hpp"

namespace refrain::lz78 {
namespace {

struct [[gnu::packed]] TernaryRecord {
  Node child;
  Node smaller;
  Node larger;
  uint8_t symbol;
};

class TernaryEdges : public NodeArray<TernaryRecord> {
 public:
  size_t descend(Walk& walk, Bytes text, Node leaf) {
    const std::span<TernaryRecord> nodes = records();
    for (size_t followed = 0; followed < text.size(); ++followed) {
      const uint8_t symbol = text[followed];
      Node child = nodes[walk.node].child;
      Node previous = 0;
      while (child != 0 && nodes[child].symbol != symbol) {
        const TernaryRecord sibling = nodes[child];
        previous = child;
        child = symbol < sibling.symbol ? sibling.smaller : sibling.larger;
      }
      if (child == 0) {
        if (previous == 0) {
          nodes[walk.node].child = leaf;
        } else if (symbol < nodes[previous].symbol) {
          nodes[previous].smaller = leaf;
        } else {
          nodes[previous].larger = leaf;
        }
        nodes[leaf].symbol = symbol;
        return followed;
      }
      walk.step(child);
    }
    return text.size();
  }
};

}  // namespace
}  // namespace refrain::lz78

REFRAIN_MODULE(trie, ternary) {
  using namespace refrain;
  return {.summary = "The children of each node form a binary search tree",
          .create = construct<lz78::OnlineTrie<lz78::TernaryEdges>>};
}
