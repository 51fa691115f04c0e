// The trie as a hash table addressed by the Karp-Rabin fingerprints of the phrases (Köppl's thesis,
// 3.8.1.4): O(n) expected time, and 12 bytes a slot. The addresses along a walk depend on the text
// alone, so their cache misses overlap.
//
// The thesis trusts a matching fingerprint, and a collision spoils its output. Here a slot must also
// name the right parent. Siblings never share a fingerprint, so that settles the symbol too, and by
// induction the whole string: collisions cost only time.
#include "compressors/lz78/fingerprint.hpp"
#include "compressors/lz78/online_trie.hpp"
#include "refrain/plugin.hpp"

namespace refrain::lz78 {
namespace {

struct FingerprintSlot {
  uint32_t fingerprint;
  Node parent;
  Node child;

  [[nodiscard]] uint32_t hash() const { return fingerprint; }
};

class RollingEdges : public ProbingTable<FingerprintSlot> {
 public:
  using ProbingTable::ProbingTable;

  static uint64_t fingerprint_of(uint8_t symbol) { return extend_fingerprint(0, symbol); }

  size_t descend(Walk& walk, Bytes text, Node leaf) {
    const std::span<FingerprintSlot> table = slots();
    for (size_t start = 0; start < text.size(); start += lookahead) {
      const size_t count = std::min(lookahead, text.size() - start);
      uint64_t fingerprint = walk.fingerprint;
      for (size_t i = 0; i < count; ++i) {
        fingerprint = extend_fingerprint(fingerprint, text[start + i]);
        ahead_[i] = short_fingerprint(fingerprint);
        __builtin_prefetch(&table[home(table, ahead_[i])]);
      }
      walk.fingerprint = fingerprint;
      for (size_t i = 0; i < count; ++i) {
        const FingerprintSlot wanted{.fingerprint = ahead_[i], .parent = walk.node, .child = leaf};
        FingerprintSlot& slot =
            probe(table, home(table, wanted.fingerprint), [&](const FingerprintSlot& edge) {
              return edge.fingerprint == wanted.fingerprint && edge.parent == wanted.parent;
            });
        if (slot.child == 0) {
          slot = wanted;
          return start + i;
        }
        walk.step(slot.child);
      }
    }
    return text.size();
  }

 private:
  static constexpr size_t lookahead = 12;

  std::array<uint32_t, lookahead> ahead_{};
};

}  // namespace
}  // namespace refrain::lz78

REFRAIN_MODULE(trie, rolling) {
  using namespace refrain;
  return {.summary = "A hash table addressed by Karp-Rabin fingerprints, checked to be exact; the fastest",
          .parameters = lz78::TablePolicy::parameters(),
          .examples = {"rolling(load=0.9,fit=true)"},
          .create = construct<lz78::OnlineTrie<lz78::RollingEdges, lz78::TablePolicy>>};
}
