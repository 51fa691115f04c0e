// The ternary search trie (Köppl's thesis, 3.8.1.1): the children of a node form an unbalanced binary
// search tree. O(n lg sigma) time when symbols arrive in random order, O(n sigma) at worst, and 13
// bytes a phrase.
#include "compressors/lz78/linked_edges.hpp"
#include "refrain/plugin.hpp"

namespace refrain::lz78 {
namespace {

struct [[gnu::packed]] TernaryRecord {
  Node child;
  Node smaller;
  Node larger;
  uint8_t symbol;

  [[nodiscard]] Node sibling(uint8_t wanted) const { return select(wanted < symbol, smaller, larger); }
  void set_sibling(uint8_t wanted, Node node) {
    if (wanted < symbol) {
      smaller = node;
    } else {
      larger = node;
    }
  }
};

}  // namespace
}  // namespace refrain::lz78

REFRAIN_MODULE(trie, ternary) {
  using namespace refrain;
  return {.summary = "The children of each node form a binary search tree",
          .create = construct<lz78::OnlineTrie<lz78::LinkedEdges<lz78::TernaryRecord>>>};
}
