#include "compressors/suffix_tree/lz77_pass.hpp"

#include "compressors/lz77/phrase_batcher.hpp"

namespace refrain {

PhraseWitnesses find_witnesses(const SuffixTree& tree, Lz77Variant variant, const Context& context) {
  const Phase phase(context, "witnesses");
  PackedBits nodes(tree.topology().inner_count());
  PackedBits copy_starts(tree.text().size());
  uint64_t copies = 0;
  uint64_t next_start = 0;
  lz77_pass(
      tree, context, [](uint64_t /*position*/, uint64_t /*id*/) {},
      [&](uint64_t position, const Witness& witness) {
        if (position != next_start) return;
        uint64_t depth = 0;
        if (witness.node != TreeTopology::root) {
          nodes.set(witness.id);
          copy_starts.set(position);
          ++copies;
          depth = tree.string_depth(witness.node, witness.child, position);
        }
        next_start += lz77_phrase(tree.text(), variant, position, 0, depth).length;
      });
  return {.nodes = RankedBits(std::move(nodes)), .copy_starts = std::move(copy_starts), .copies = copies};
}

void add_matches(Bytes text, std::span<const uint64_t> sources, const PackedBits& copy_starts,
                 SourcedPhrases& phrases) {
  for (const uint64_t source : sources) __builtin_prefetch(&text[source]);
  for (size_t copy = 0; phrases.next_start() < text.size();) {
    if (!copy_starts[phrases.next_start()]) {
      phrases.add(0, 0);
    } else if (copy < sources.size()) {
      const uint64_t source = sources[copy++];
      phrases.add(source, common_extension(text, source, phrases.next_start()));
    } else {
      break;
    }
  }
}

uint64_t max_witnesses(uint64_t text_size) {
  uint64_t count = 0;
  for (uint64_t length = 1, strings = 256;; ++length, strings *= 256) {
    if (text_size / length <= strings) return count + (text_size / length);
    count += strings;
    text_size -= strings * length;
  }
}

}  // namespace refrain
