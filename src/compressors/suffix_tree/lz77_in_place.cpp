// LZ77 that overwrites the succinct suffix tree with its result (Fischer, I, Köppl and Sadakane, 3.3).
// O(n/ε) steps, and O(n) bits beside the tree.
//
// Each leaf has a list: the witnesses that it is the first to visit, then its own witness if it starts
// a copy. So a witness's first entry belongs to its source and the others to its phrases. All lists
// together have at most n + 1 entries (lemma 3.5), and fit where the inverse suffix array was.
#include "compressors/suffix_tree/lz77_pass.hpp"
#include "compressors/suffix_tree/sst_algorithms.hpp"
#include "text/suffix_tree/succinct_suffix_tree.hpp"

namespace refrain {
namespace {

class WitnessLists {
 public:
  // Pass (b).
  WitnessLists(SuccinctSuffixTree& tree, const PhraseWitnesses& witnesses, const Context& context)
      : witnesses_(witnesses),
        context_(context),
        text_size_(tree.text().size()),
        size_(witnesses.nodes.count() + witnesses.copies),
        layout_(text_size_ + size_) {
    uint64_t bit = 0;
    lz77_pass(
        tree, context, [&](uint64_t /*position*/, uint64_t id) { bit += witnesses.nodes[id] ? 1U : 0U; },
        [&](uint64_t position, const Witness& /*witness*/) {
          bit += witnesses.copy_starts[position] ? 1U : 0U;
          layout_.set(bit++);
        });
    entries_ = tree.take_ranks();
  }

  // Pass (c). Every rank that is read yields an entry, so the entries never catch up with the ranks.
  void fill(const TreeTopology& topology) {
    uint64_t unread = keep_ranks_with_entries();
    uint64_t written = 0;
    LeafClimber climber(topology);
    std::vector<uint64_t> ranks;
    std::vector<uint64_t> positions;
    const auto append = [&](uint64_t id) { entries_.set(written++, witnesses_.nodes.rank(id)); };
    const auto climb = [&] {
      context_.poll();
      climber.climb(
          ranks,
          [&](size_t /*index*/, uint64_t id) {
            if (witnesses_.nodes[id]) append(id);
          },
          [&](size_t index, const Witness& witness) {
            if (witnesses_.copy_starts[positions[index]]) append(witness.id);
          });
      ranks.clear();
      positions.clear();
    };
    for_each_entry([&](uint64_t /*entry*/, uint64_t position, bool ends_list) {
      if (!ends_list) return;
      ranks.push_back(entries_[unread++]);
      positions.push_back(position);
      if (ranks.size() == SuffixTree::batch_size) climb();
    });
    climb();
  }

  // The matching: returns the sources of the copies, in order. Each scan settles as many witnesses
  // as `helper` has room for.
  PackedIntegers match(PackedIntegers helper) && {
    PackedBits settled(size_);
    for (uint64_t first = 0; first < witnesses_.nodes.count(); first += helper.size()) {
      context_.poll();
      for_each_entry([&](uint64_t entry, uint64_t position, bool ends_list) {
        const uint64_t slot = entries_[entry] - first;
        if (settled[entry] || slot >= helper.size()) return;
        if (ends_list && witnesses_.copy_starts[position]) {
          entries_.set(entry, helper[slot]);
          settled.set(entry);
        } else {
          helper.set(slot, position);
        }
      });
    }
    for (uint64_t copy = 0, entry = 0; copy < witnesses_.copies; ++copy, ++entry) {
      entry = settled.next_set(entry);
      entries_.set(copy, entries_[entry]);
    }
    return std::move(entries_);
  }

 private:
  template <typename Visit>
  void for_each_entry(const Visit& visit) const {
    for (uint64_t bit = 0, entry = 0; entry < size_; ++bit) {
      if (layout_[bit]) continue;
      visit(entry, bit - entry, layout_[bit + 1]);
      ++entry;
    }
  }

  // Moves the ranks of the leaves whose lists are not empty to the end, and returns where they start.
  uint64_t keep_ranks_with_entries() {
    uint64_t start = entries_.size();
    for (uint64_t bit = text_size_ + size_ - 1, position = text_size_; bit > 0; --bit) {
      if (!layout_[bit]) continue;
      --position;
      if (!layout_[bit - 1]) entries_.set(--start, entries_[position]);
    }
    return start;
  }

  const PhraseWitnesses& witnesses_;
  const Context& context_;
  uint64_t text_size_;
  uint64_t size_;
  // B_D: for each position, a 0 for each entry of its list and then a 1.
  PackedBits layout_;
  // X: first the ranks of the leaves, then the lists (D), then the sources.
  PackedIntegers entries_;
};

}  // namespace

void factorize_in_place(Bytes text, double epsilon, Lz77Variant variant, PhraseSink& out,
                        const Context& context) {
  SuccinctSuffixTree tree(text, epsilon, std::nullopt, context);
  const PhraseWitnesses witnesses = find_witnesses(tree, variant, context);

  const Phase phase(context, "phrases");
  WitnessLists lists(tree, witnesses, context);
  lists.fill(tree.topology());
  const PackedIntegers sources = std::move(lists).match(tree.take_shortcuts());

  SourcedPhrases phrases(text, variant, out);
  std::vector<uint64_t> batch;
  for (uint64_t copy = 0; phrases.next_start() < text.size(); batch.clear()) {
    while (copy < witnesses.copies && batch.size() < SuffixTree::batch_size) batch.push_back(sources[copy++]);
    add_matches(text, batch, witnesses.copy_starts, phrases);
  }
}

}  // namespace refrain
