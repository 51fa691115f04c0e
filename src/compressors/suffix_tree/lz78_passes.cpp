#include "compressors/suffix_tree/lz78_passes.hpp"

#include <vector>

#include "compressors/lz77/phrase_batcher.hpp"
#include "runtime/resources.hpp"
#include "text/poll_intervals.hpp"

namespace refrain {
namespace {

// Bits that are cheap to clear when few were set, as under a small limit on the dictionary. It remembers up
// to one index for every 1024 bits, which adds a sixteenth to the memory.
class ClearableBits {
 public:
  explicit ClearableBits(uint64_t size) : bits_(size), max_noted_((size / 1024) + 1) {}

  bool operator[](uint64_t index) const { return bits_[index]; }
  void assign(uint64_t index, bool value) {
    bits_.assign(index, value);
    if (value && noted_.size() < max_noted_) noted_.push_back(index);
  }
  void clear() {
    if (noted_.size() == max_noted_) bits_.clear();
    for (const uint64_t index : noted_) bits_.assign(index, false);
    noted_.clear();
  }

 private:
  PackedBits bits_;
  size_t max_noted_;
  std::vector<uint64_t> noted_;
};

// The fully explored edges (B_V), each known by the node below it.
class ExploredEdges {
 public:
  struct Edge {
    /// The lowest fully explored node on the way to the leaf, and its child on that way.
    TreeTopology::Node upper;
    TreeTopology::Node lower;
    /// The next node on that way, unless `lower` is the leaf.
    TreeTopology::Node below;
  };

  explicit ExploredEdges(const TreeTopology& topology)
      : topology_(topology), explored_(topology.inner_count()) {}

  // The article descends from the root, which takes no more steps than the phrase has bytes. Climbing
  // has no such bound, but its steps are much cheaper and mostly few, so it is tried first.
  [[nodiscard]] Edge first_unexplored(TreeTopology::Node leaf) const {
    // A constant limit preserves the article's time bound.
    constexpr unsigned max_climb = 32;
    Edge edge{.upper = topology_.parent(leaf), .lower = leaf, .below = leaf};
    for (unsigned step = 0; step < max_climb; ++step) {
      if (is_explored(edge.upper)) return edge;
      edge = {.upper = topology_.parent(edge.upper), .lower = edge.upper, .below = edge.lower};
    }
    edge.lower = TreeTopology::root;
    edge.below = topology_.child_toward(TreeTopology::root, leaf);
    while (is_explored(edge.lower)) {
      edge = {.upper = edge.lower, .lower = edge.below, .below = topology_.child_toward(edge.below, leaf)};
    }
    return edge;
  }
  void mark(TreeTopology::Node node) { explored_.assign(topology_.inner_id(node), true); }
  void clear() { explored_.clear(); }

 private:
  [[nodiscard]] bool is_explored(TreeTopology::Node node) const {
    return node == TreeTopology::root || explored_[topology_.inner_id(node)];
  }

  const TreeTopology& topology_;
  ClearableBits explored_;
};

// How much of each partly explored edge is explored (B_C). The leaves below these edges are disjoint,
// and at least as many as the count, so the count is kept in one bit for each of those leaves.
class ExplorationCounters {
 public:
  explicit ExplorationCounters(const SuffixTree& tree)
      : topology_(tree.topology()), bits_(tree.text().size() + 1) {}

  /// Returns the count for the edge above an inner node, and replaces it with change(count).
  template <typename Change>
  uint64_t update(TreeTopology::Node node, const Change& change) {
    const uint64_t first = topology_.first_leaf(node);
    const auto width = static_cast<uint64_t>(std::bit_width(topology_.last_leaf(node) - first + 1));
    uint64_t count = 0;
    for (uint64_t bit = 0; bit < width; ++bit) count |= static_cast<uint64_t>(bits_[first + bit]) << bit;
    const uint64_t changed = change(count);
    for (uint64_t bit = 0; bit < width; ++bit) bits_.assign(first + bit, ((changed >> bit) & 1) != 0);
    return count;
  }
  void clear() { bits_.clear(); }

 private:
  const TreeTopology& topology_;
  ClearableBits bits_;
};

// The last phrase, if unfinished, equals an earlier one and is written like it. So it extends the
// phrase that spells all but its last byte.
uint64_t number_of_phrase(Bytes text, const Lz78Outline& outline, uint64_t start, Bytes wanted) {
  if (wanted.empty()) return 0;
  for (uint64_t number = 1;; ++number) {
    const uint64_t end = outline.starts.next_set(start + 1);
    if (std::ranges::equal(text.subspan(start, end - start), wanted)) return number;
    start = end;
  }
}

}  // namespace

Lz78Outline outline_lz78(const SuffixTree& tree, uint64_t limit, const Context& context) {
  const Phase phase(context, "witnesses");
  const TreeTopology& topology = tree.topology();
  const uint64_t size = tree.text().size();
  const PhraseLeaves leaves = leaves_from_tree(tree);
  if (limit == 0) limit = unlimited;
  ExploredEdges edges(topology);
  ExplorationCounters counters(tree);
  PackedBits starts(size + 1);
  PackedBits ends_edge(size);
  PackedBits witnesses(topology.inner_count());
  uint64_t phrase = 0;
  uint64_t start = 0;
  for (; start < size; ++phrase) {
    if (phrase % slow_steps_per_poll == 0) context.poll();
    if (phrase > 0 && phrase % limit == 0) {
      edges.clear();
      counters.clear();
    }
    const TreeTopology::Node leaf = topology.leaf(leaves(phrase, start));
    const ExploredEdges::Edge edge = edges.first_unexplored(leaf);
    uint64_t length = 1;
    if (edge.upper != TreeTopology::root) {
      witnesses.set(topology.inner_id(edge.upper));
      length += tree.string_depth(edge.upper, edge.lower, start);
    }
    // No other phrase can start on the edge to this phrase's own leaf.
    if (edge.lower != leaf) {
      const uint64_t explored = counters.update(edge.lower, [&](uint64_t count) -> uint64_t {
        length += count;
        if (tree.string_depth(edge.lower, edge.below, start, length + 1) > length) return count + 1;
        edges.mark(edge.lower);
        ends_edge.set(phrase);
        return 0;
      });
      if (explored > 0) witnesses.set(topology.inner_id(edge.lower));
    }
    starts.set(start);
    start += length;
  }
  starts.set(size);
  return {.limit = limit,
          .phrases = phrase,
          .unfinished = start > size,
          .starts = std::move(starts),
          .ends_edge = std::move(ends_edge),
          .witnesses = RankedBits(std::move(witnesses))};
}

PhraseLeaves leaves_from_tree(const SuffixTree& tree) {
  return [&tree, first = uint64_t{0}, ranks = std::vector<uint64_t>()](uint64_t /*phrase*/,
                                                                       uint64_t start) mutable {
    if (start >= first + ranks.size()) {
      first = start - (start % SuffixTree::batch_size);
      ranks.resize(std::min(SuffixTree::batch_size, tree.text().size() - first));
      tree.leaf_ranks(first, ranks);
    }
    return ranks[start - first];
  };
}

void write_lz78(const SuffixTree& tree, const Lz78Outline& outline, const PhraseLeaves& leaves,
                PackedIntegers& space, PhraseSink& out, const Context& context) {
  const Phase phase(context, "phrases");
  const TreeTopology& topology = tree.topology();
  const Bytes text = tree.text();
  const uint64_t first_slot = space.size() - outline.witnesses.count();
  for (uint64_t slot = first_slot; slot < space.size(); ++slot) space.set(slot, 0);
  const auto slot_of = [&](TreeTopology::Node node) {
    return first_slot + outline.witnesses.rank(topology.inner_id(node));
  };
  ExploredEdges edges(topology);
  PhraseBatcher phrases(out);
  // The slots count phrases from the start of the text, so those from before the dictionary was last
  // emptied are at most `forgotten`.
  uint64_t forgotten = 0;
  uint64_t dictionary_start = 0;
  for (uint64_t phrase = 0, start = 0; phrase < outline.phrases; ++phrase) {
    if (phrase % slow_steps_per_poll == 0) context.poll();
    if (phrase - forgotten == outline.limit) {
      edges.clear();
      forgotten = phrase;
      dictionary_start = start;
    }
    const Bytes spelled = text.subspan(start, outline.starts.next_set(start + 1) - start);
    uint64_t extended = 0;
    if (outline.unfinished && phrase + 1 == outline.phrases) {
      extended = number_of_phrase(text, outline, dictionary_start, spelled.first(spelled.size() - 1));
    } else {
      const TreeTopology::Node leaf = topology.leaf(leaves(phrase, start));
      const ExploredEdges::Edge edge = edges.first_unexplored(leaf);
      if (edge.lower != leaf && outline.witnesses[topology.inner_id(edge.lower)]) {
        const uint64_t slot = slot_of(edge.lower);
        extended = saturating_subtract(space[slot], forgotten);
        space.set(slot, phrase + 1);
      }
      if (extended == 0 && edge.upper != TreeTopology::root)
        extended = space[slot_of(edge.upper)] - forgotten;
      if (outline.ends_edge[phrase]) edges.mark(edge.lower);
    }
    phrases.add({.length = spelled.size(), .source = extended, .symbol = spelled.back()});
    start += spelled.size();
  }
  phrases.flush();
}

void SuffixTreeTrie::factorize(Source& in, Scheme /*scheme*/, uint64_t limit, PhraseSink& out,
                               const Context& context) const {
  const Buffer text = read_whole(in, [&](uint64_t size) {
    require_memory(context, memory(Direction::encode, size), "lz78 on a suffix tree",
                   "use a trie that streams, such as cht, with a limit on the dictionary");
  });
  if (!text.empty()) factorize_text(text.bytes(), limit, out, context);
}

}  // namespace refrain
