// The non-overlapping and reversed variants of LZ77 on the succinct suffix tree (Köppl's thesis, 3.6).
//
// Each phrase walks from the root towards its leaf, and tries the most distant suffix below each node
// as its source (3.6.1). Nodes with the same such suffix are passed in one step. Every step lengthens
// the match, so there are O(n) steps in all, of O(1/ε) time each. Without overlaps, most phrases are
// those of the standard variant, so the walk is taken only where the standard phrase overlaps its source.
//
// The reversed variants use the tree of the text followed by its mirror image (3.6.2). The thesis climbs
// there, with a marked ancestor structure of O(n) words; the same walk from the root needs none.
#include "compressors/suffix_tree/lz77_pass.hpp"
#include "compressors/suffix_tree/sst_algorithms.hpp"
#include "text/packed_arrays.hpp"
#include "text/suffix_tree/succinct_suffix_tree.hpp"

namespace refrain {
namespace {

// For the overlapping reversed LZ77: of the palindromes that start before a position, the one that
// reaches furthest. O(n) time by Manacher's algorithm, in 2 n lg n bits of which 2 n bits stay.

// Raises ends[b] to the end of each maximal palindrome that starts at b and has `middle` (0 or 1)
// bytes between its two arms.
void note_maximal_palindromes(Bytes text, uint64_t middle, PackedIntegers& ends) {
  PackedIntegers arms(text.size(), text.size());
  // Within the palindrome that reaches furthest, an arm is at least as long as its mirror image.
  uint64_t furthest_centre = 0;
  uint64_t furthest_end = 0;
  for (uint64_t centre = 0; centre < text.size(); ++centre) {
    const uint64_t right = centre + middle;
    uint64_t arm =
        right < furthest_end ? std::min(arms[(2 * furthest_centre) - centre], furthest_end - right) : 0;
    while (arm < centre && right + arm < text.size() && text[centre - arm - 1] == text[right + arm]) ++arm;
    arms.set(centre, arm);
    ends.set(centre - arm, std::max(ends[centre - arm], right + arm));
    if (right + arm > furthest_end) {
      furthest_centre = centre;
      furthest_end = right + arm;
    }
  }
}

class CoveringPalindromes {
 public:
  struct Range {
    uint64_t begin = 0;
    uint64_t end = 0;
  };

  explicit CoveringPalindromes(Bytes text) : begins_(text.size() + 1), ends_(text.size() + 1) {
    PackedIntegers ends(text.size(), text.size());
    note_maximal_palindromes(text, 0, ends);
    note_maximal_palindromes(text, 1, ends);
    for (uint64_t begin = 0, reached = 0; begin < text.size(); ++begin) {
      if (ends[begin] <= reached) continue;
      reached = ends[begin];
      begins_.set(begin);
      ends_.set(reached);
    }
    begins_.set(text.size());
  }

  /// The positions asked for must not fall. Before position 0 the range is empty.
  Range starting_before(uint64_t position) {
    for (; next_begin_ < position; next_begin_ = begins_.next_set(next_begin_ + 1)) {
      current_ = {.begin = next_begin_, .end = ends_.next_set(current_.end + 1)};
    }
    return current_;
  }

 private:
  // The palindromes that lie in no other, whose starts and ends both rise. A last start at the end
  // of the text stops the search.
  PackedBits begins_;
  PackedBits ends_;
  Range current_;
  uint64_t next_begin_ = 0;
};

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
