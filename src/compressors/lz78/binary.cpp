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
  size_t descend(Walk& walk, Bytes text, Node leaf) {
    const std::span<BinaryRecord> nodes = records();
    for (size_t followed = 0; followed < text.size(); ++followed) {
      const uint8_t symbol = text[followed];
      Node child = nodes[walk.node].first_child;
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
        return followed;
      }
      walk.step(child);
    }
    return text.size();
  }
};

}  // namespace
}  // namespace refrain::lz78

REFRAIN_MODULE(trie, binary) {
  using namespace refrain;
  return {.summary = "Each node links to its first child and its next sibling",
          .create = construct<lz78::OnlineTrie<lz78::BinaryEdges>>};
}
