// The LZ78 trie in succinct form (Köppl's thesis, 3.7.2.2), as docs/factorize.md describes it: balanced
// parentheses, and the last byte and the number of each phrase in preorder. It is made from the phrases, so
// every trie of `lz78` can give it. O(z) time and words for z phrases.
#pragma once

#include <array>

#include "io/pages.hpp"
#include "refrain/phrase.hpp"

namespace refrain::cli {

/// The phrases of one dictionary.
class SuccinctTrie {
 public:
  explicit SuccinctTrie(uint64_t memory) : memory_(memory) {}

  static uint64_t memory(uint64_t phrases);

  [[nodiscard]] uint64_t phrases() const { return phrases_; }
  void add(const Phrase& phrase);
  /// Leaves it empty.
  void write(Sink& out);

 private:
  /// Nodes are known by the numbers of their phrases. The root is 0, which also ends a list.
  struct Node {
    uint32_t parent;
    uint32_t first_child;
    /// The next node with the same label, and once the children are linked, the next sibling.
    uint32_t next;
  };

  [[nodiscard]] uint32_t link_children();

  uint64_t memory_;
  uint32_t phrases_ = 0;
  LargeArray<Node> nodes_;
  LargeArray<uint8_t> labels_;
  std::array<uint32_t, 256> latest_with_label_{};
};

}  // namespace refrain::cli
