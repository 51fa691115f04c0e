// The first-child next-sibling trie (Köppl's thesis, 3.8.1.1). A step scans the children in the order
// of their insertion: O(n sigma) time in all, and 9 bytes a phrase.
#include "compressors/lz78/linked_edges.hpp"
#include "refrain/plugin.hpp"

namespace refrain::lz78 {
namespace {

struct [[gnu::packed]] BinaryRecord {
  Node child;
  Node next;
  uint8_t symbol;

  [[nodiscard]] Node sibling(uint8_t /*wanted*/) const { return next; }
  void set_sibling(uint8_t /*wanted*/, Node node) { next = node; }
};

}  // namespace
}  // namespace refrain::lz78

REFRAIN_MODULE(trie, binary) {
  using namespace refrain;
  return {.summary = "Each node links to its first child and its next sibling",
          .create = construct<lz78::OnlineTrie<lz78::LinkedEdges<lz78::BinaryRecord>>>};
}
