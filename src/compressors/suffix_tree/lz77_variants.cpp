// The non-overlapping and reversed variants of LZ77 on the succinct suffix tree (Köppl's thesis, 3.6).
//
// Each phrase walks from the root towards its leaf, and tries the most distant suffix below each node
// as its source (3.6.1). Nodes with the same such suffix are passed in one step. Every step lengthens
// the match, so there are O(n) steps in all, of O(1/ε) time each. Without overlaps, most phrases are
// those of the standard variant, so the walk is taken only where the standard phrase overlaps its source.
//
// The reversed variants use the tree of the text followed by its mirror image (3.6.2). The thesis climbs
// there, with a marked ancestor structure of O(n) words; the same walk from the root needs none.
#include "compressors/suffix_tree/covering_palindromes.hpp"
#include "compressors/suffix_tree/sourced_phrases.hpp"
#include "compressors/suffix_tree/sst_algorithms.hpp"
#include "text/suffix_tree/succinct_suffix_tree.hpp"

namespace refrain {
namespace {

// The longest match for `start`, where a match with the suffix at p may have at most room(p) bytes. room()
// must not be larger for a less extreme suffix, and must be 0 for `start` itself.
template <typename Room>
TreeMatch longest_allowed_match(const SuccinctSuffixTree& tree, uint64_t start, const Room& room) {
  const TreeTopology& topology = tree.topology();
  const TreeTopology::Node leaf = topology.leaf(tree.rank_of(start));
  TreeMatch best;
  for (TreeTopology::Node node = topology.child_toward(TreeTopology::root, leaf); node != leaf;) {
    const uint64_t rank = tree.extreme_leaf(node);
    const uint64_t suffix = tree.position_of(rank);
    const uint64_t most = room(suffix);
    if (most <= best.length) break;
    const Bytes allowed = tree.text().first(std::min(std::max(suffix, start) + most, tree.text().size()));
    best = {.suffix = suffix,
            .length = best.length + common_extension(allowed, suffix + best.length, start + best.length)};
    if (best.length == most) break;
    node = topology.branch_toward(topology.leaf(rank), leaf);
  }
  return best;
}

}  // namespace

TreeMatch longest_match_without_overlap(const SuccinctSuffixTree& tree, uint64_t start) {
  return longest_allowed_match(tree, start, [&](uint64_t suffix) { return start - suffix; });
}

void factorize_reversed(Bytes text, double epsilon, Lz77Variant variant, PhraseSink& out,
                        const Context& context) {
  std::optional<CoveringPalindromes> palindromes;
  if (variant == Lz77Variant::reversed_overlapping) palindromes.emplace(text);
  // Every byte value may occur, so there is no separator between the halves. Matches are cut at the end of
  // the text instead.
  LargeArray<uint8_t> both(2 * text.size());
  std::ranges::reverse_copy(text, std::ranges::copy(text, both.begin()).out);
  const SuccinctSuffixTree tree(both.span(), epsilon, Extreme::latest, context);

  const Phase phase(context, "phrases");
  SourcedPhrases phrases(text, variant, out);
  for (uint64_t start = 0; start < text.size(); start = phrases.next_start()) {
    context.poll();
    // The suffix at p spells the text backwards from just before both.size() - p.
    const TreeMatch match = longest_allowed_match(tree, start, [&](uint64_t suffix) {
      return both.size() - suffix <= start ? text.size() - start : 0;
    });
    // An occurrence that reaches into its phrase forms a palindrome with it (3.6.3).
    const auto palindrome = palindromes ? palindromes->starting_before(start) : CoveringPalindromes::Range{};
    if (palindrome.end > start + match.length) {
      phrases.add(palindrome.begin, palindrome.end - start);
    } else {
      phrases.add(both.size() - match.suffix - match.length, match.length);
    }
  }
}

}  // namespace refrain
