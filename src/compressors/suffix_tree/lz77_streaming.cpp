// LZ77 on the succinct suffix tree, streaming the phrases in one pass (Fischer, I, Köppl and Sadakane,
// 3.1): the source of a phrase is the earliest suffix below its witness, and its length is what matches
// there. O(n + z/ε) steps in the tree, and O(n) bits beside it.
//
// Finding a source takes a chain of cache misses, and only then is the start of the next phrase known. So
// phrases are also computed from guessed starts, side by side. Those soon fall in step with the true phrases,
// because the longest matches of neighbouring positions often end at the same place.
#include "compressors/suffix_tree/lz77_pass.hpp"
#include "compressors/suffix_tree/sst_algorithms.hpp"
#include "text/suffix_tree/leaf_climber.hpp"

namespace refrain {
namespace {

class WitnessWindow {
 public:
  WitnessWindow(const SuccinctSuffixTree& tree, Lz77Variant variant, PhraseSink& out)
      : tree_(tree), text_(tree.text()), variant_(variant), phrases_(text_, variant, out) {}

  /// Takes the witness of each position in turn.
  void add(TreeTopology::Node witness) {
    witnesses_.push_back(witness);
    if (witnesses_.size() < window_size && end() < text_.size()) return;
    if (phrases_.next_start() < end()) write_phrases();
    first_ = end();
    witnesses_.clear();
  }

 private:
  // Ordinary text has about 20 phrases between two guesses, and falls in step after two or three.
  static constexpr uint64_t guess_spacing = 256;
  // Enough guesses to keep the searches of locate() busy.
  static constexpr size_t window_size = 64 * guess_spacing;

  // Phrases that follow each other from a true or a guessed start.
  struct Chain {
    uint64_t position;
    uint64_t stop;
  };

  [[nodiscard]] uint64_t end() const { return first_ + witnesses_.size(); }

  void write_phrases() {
    matches_.assign(witnesses_.size(), std::nullopt);
    for (uint64_t start = phrases_.next_start(); start < end(); start = phrases_.next_start()) {
      if (!matches_[start - first_]) follow_chains(start);
      TreeMatch match = matches_[start - first_].value_or(TreeMatch{});
      if (start + match.length == end()) match = match_at(start, match.suffix, text_.size());
      if (overlaps_forbidden() && match.suffix + match.length > start) {
        match = longest_match_without_overlap(tree_, start);
      }
      phrases_.add(match.suffix, match.length);
    }
  }

  void follow_chains(uint64_t start) {
    // A chain that has not met the one ahead by its stop is given up, so that guesses at most double the
    // work.
    for (uint64_t guess = start; guess < end(); guess += guess_spacing - (guess % guess_spacing)) {
      if (claim(guess)) chains_.push_back({guess, std::min(guess + (2 * guess_spacing), end())});
    }
    while (!chains_.empty()) {
      sources_.clear();
      for (const Chain& chain : chains_) {
        sources_.push_back(tree_.extreme_leaf(witnesses_[chain.position - first_]));
      }
      tree_.locate(sources_);
      for (const uint64_t source : sources_) __builtin_prefetch(&text_[source]);
      size_t kept = 0;
      for (size_t i = 0; i < chains_.size(); ++i) {
        const auto [position, stop] = chains_[i];
        const TreeMatch match = match_at(position, sources_[i], end());
        matches_[position - first_] = match;
        const uint64_t next = position + lz77_phrase(text_, variant_, position, 0, match.length).length;
        if (next < stop && claim(next)) chains_[kept++] = {next, stop};
      }
      chains_.resize(kept);
    }
  }

  // Returns false if another chain has reached the position.
  bool claim(uint64_t position) {
    std::optional<TreeMatch>& match = matches_[position - first_];
    if (match) return false;
    match.emplace();
    return true;
  }

  // The match is cut at `limit`, and as soon as it has an overlap that is forbidden.
  [[nodiscard]] TreeMatch match_at(uint64_t position, uint64_t source, uint64_t limit) const {
    if (position == 0) return {};
    if (overlaps_forbidden()) limit = std::min(limit, position + (position - source) + 1);
    return {.suffix = source, .length = common_extension(text_.first(limit), source, position)};
  }

  [[nodiscard]] bool overlaps_forbidden() const { return variant_ == Lz77Variant::non_overlapping; }

  const SuccinctSuffixTree& tree_;
  Bytes text_;
  Lz77Variant variant_;
  SourcedPhrases phrases_;
  // The position of the first entry of the next two.
  uint64_t first_ = 0;
  std::vector<TreeTopology::Node> witnesses_;
  std::vector<std::optional<TreeMatch>> matches_;
  std::vector<Chain> chains_;
  std::vector<uint64_t> sources_;
};

}  // namespace

void factorize_streaming(Bytes text, double epsilon, Lz77Variant variant, PhraseSink& out,
                         const Context& context) {
  const SuccinctSuffixTree tree(text, epsilon, Extreme::earliest, context);
  const Phase phase(context, "phrases");
  WitnessWindow window(tree, variant, out);
  lz77_pass(
      tree, context, [](uint64_t /*position*/, uint64_t /*id*/) {},
      [&](uint64_t /*position*/, const Witness& witness) { window.add(witness.node); });
}

}  // namespace refrain
