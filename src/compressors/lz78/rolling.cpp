// The trie as a hash table addressed by the Karp-Rabin fingerprints of the phrases (Köppl's thesis,
// 3.8.1.4): O(n) expected time, and 12 bytes a slot. The addresses along a walk depend on the text
// alone, so their cache misses overlap, and a walk can leap over the top of the trie.
//
// The thesis trusts a matching fingerprint, and a collision spoils its output. Here the key in a slot
// identifies its string exactly, so collisions cost only time. A short string has a fingerprint of its
// own. A longer one has its parent and the hash of its fingerprint, which no sibling shares.
#include "compressors/lz78/fingerprint.hpp"
#include "compressors/lz78/online_trie.hpp"
#include "refrain/plugin.hpp"

namespace refrain::lz78 {
namespace {

// Set in the keys of short strings. No parent is large enough to look like it.
constexpr uint64_t short_key_mark = ~uint64_t{0} << unique_bits;
static_assert(max_phrases + alphabet_size < (short_key_mark >> 32));

uint64_t key_of(uint64_t length, uint64_t fingerprint, Node parent) {
  return select(length <= unique_length, short_key_mark | fingerprint,
                (uint64_t{parent} << 32) | fingerprint_hash(fingerprint));
}

struct [[gnu::packed]] FingerprintSlot {
  uint64_t key;
  Node child;

  [[nodiscard]] uint32_t hash() const {
    return select(key >= short_key_mark, fingerprint_hash(key - short_key_mark), static_cast<uint32_t>(key));
  }
};

class RollingEdges : public ProbingTable<FingerprintSlot> {
 public:
  struct Scout : lz78::Scout {
    /// The fingerprint and the key of the string that is looked for.
    uint64_t target = 0;
    uint64_t key = 0;
    /// How many symbols that is longer than the node's string.
    uint32_t leap = 0;
  };

  using ProbingTable::ProbingTable;

  static uint64_t fingerprint_of(uint8_t symbol) { return extend_fingerprint(0, symbol); }

  bool descend(Walk& walk, Bytes text, Node leaf) {
    // After a scout, the first step is nearly always the last.
    for (size_t count = walk.scouted ? 1 : lookahead; !text.empty(); count = lookahead) {
      const Bytes ahead = text.first(std::min(count, text.size()));
      text = text.subspan(ahead.size());
      uint64_t fingerprint = walk.fingerprint;
      for (const uint8_t symbol : ahead) {
        fingerprint = extend_fingerprint(fingerprint, symbol);
        __builtin_prefetch(&slots()[home_of(fingerprint)]);
      }
      for (const uint8_t symbol : ahead) {
        walk.fingerprint = extend_fingerprint(walk.fingerprint, symbol);
        const uint64_t key = key_of(walk.length + 1, walk.fingerprint, walk.node);
        FingerprintSlot& slot =
            probe(home_of(walk.fingerprint), [&](const FingerprintSlot& other) { return other.key == key; });
        if (slot.child == 0) {
          slot = {.key = key, .child = leaf};
          return true;
        }
        walk.step(slot.child);
      }
    }
    return false;
  }

  /// Short strings need no parent, so the first look goes as deep as most phrases will.
  void aim(Scout& scout, Bytes text, uint64_t typical_length) const {
    const uint64_t depth = std::clamp<uint64_t>(typical_length * 3 / 4, 2, unique_length);
    aim_at(scout, text, static_cast<uint32_t>(std::min(depth - 1, text.size() - scout.at - 1)));
  }

  bool advance(Scout& scout, Bytes text) const {
    const FingerprintSlot& slot = slots()[scout.place];
    if (slot.key == scout.key) {
      scout.node = slot.child;
      scout.at += std::exchange(scout.leap, 1);
      scout.fingerprint = scout.target;
      look_for(scout, extend_fingerprint(scout.target, text[scout.at]));
    } else if (slot.child != 0) {
      scout.place = after(scout.place);
    } else if (scout.leap > 1) {
      aim_at(scout, text, scout.leap - 1);
    } else {
      return false;
    }
    return true;
  }

 private:
  static constexpr size_t lookahead = 12;

  [[nodiscard]] size_t home_of(uint64_t fingerprint) const { return home(fingerprint_hash(fingerprint)); }

  void aim_at(Scout& scout, Bytes text, uint32_t leap) const {
    uint64_t target = scout.fingerprint;
    for (const uint8_t symbol : text.subspan(scout.at, leap)) target = extend_fingerprint(target, symbol);
    scout.leap = leap;
    look_for(scout, target);
  }

  void look_for(Scout& scout, uint64_t target) const {
    scout.target = target;
    scout.key = key_of(scout.length() + scout.leap, target, scout.node);
    scout.place = home_of(target);
  }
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
