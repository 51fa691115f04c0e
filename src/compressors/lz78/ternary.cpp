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
  bool descend(Walk& walk, Bytes text, Node leaf) {
    const std::span<TernaryRecord> nodes = records();
    for (const uint8_t symbol : text) {
      Node child = walk.state != 0 ? resume(walk) : nodes[walk.node].child;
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
        return true;
      }
      walk.step(child);
    }
    return false;
  }

  void aim(Scout& scout, Bytes /*text*/) const { scout.place = records()[scout.node].child; }

  bool advance(Scout& scout, Bytes text) const {
    const auto candidate = static_cast<Node>(scout.place);
    if (candidate == 0) return false;
    const TernaryRecord& record = records()[candidate];
    const uint8_t symbol = text[scout.at];
    const bool found = record.symbol == symbol;
    scout.node = select(found, candidate, scout.node);
    scout.state = select(found, Node{0}, candidate);
    scout.at += found;
    scout.place = select(found, record.child, select(symbol < record.symbol, record.smaller, record.larger));
    return true;
  }
};

}  // namespace
}  // namespace refrain::lz78

REFRAIN_MODULE(trie, ternary) {
  using namespace refrain;
  return {.summary = "The children of each node form a binary search tree",
          .create = construct<lz78::OnlineTrie<lz78::TernaryEdges>>};
}
