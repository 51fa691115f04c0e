// The first-child next-sibling trie (Köppl's thesis, 3.8.1.1). A step scans the children in the order
// of their insertion: O(n sigma) time in all, and 9 bytes a phrase.
#include "compressors/lz78/node_array.hpp"
#include "refrain/plugin.hpp"

namespace refrain::lz78 {
namespace {

struct [[gnu::packed]] BinaryRecord {
  Node first_child;
  Node next_sibling;
  uint8_t symbol;
};

class BinaryEdges : public NodeArray<BinaryRecord> {
 public:
  bool descend(Walk& walk, Bytes text, Node leaf) {
    const std::span<BinaryRecord> nodes = records();
    for (const uint8_t symbol : text) {
      Node child = walk.state != 0 ? resume(walk) : nodes[walk.node].first_child;
      Node previous = 0;
      while (child != 0 && nodes[child].symbol != symbol) {
        previous = child;
        child = nodes[child].next_sibling;
      }
      if (child == 0) {
        if (previous == 0) {
          nodes[walk.node].first_child = leaf;
        } else {
          nodes[previous].next_sibling = leaf;
        }
        nodes[leaf].symbol = symbol;
        return true;
      }
      walk.step(child);
    }
    return false;
  }

  void aim(Scout& scout, Bytes /*text*/) const { scout.place = records()[scout.node].first_child; }

  bool advance(Scout& scout, Bytes text) const {
    const auto candidate = static_cast<Node>(scout.place);
    if (candidate == 0) return false;
    const BinaryRecord& record = records()[candidate];
    const bool found = record.symbol == text[scout.at];
    scout.node = select(found, candidate, scout.node);
    scout.state = select(found, Node{0}, candidate);
    scout.at += found;
    scout.place = select(found, record.first_child, record.next_sibling);
    return true;
  }
};

}  // namespace
}  // namespace refrain::lz78

REFRAIN_MODULE(trie, binary) {
  using namespace refrain;
  return {.summary = "Each node links to its first child and its next sibling",
          .create = construct<lz78::OnlineTrie<lz78::BinaryEdges>>};
}
