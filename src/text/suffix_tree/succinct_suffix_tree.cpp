#include "text/suffix_tree/succinct_suffix_tree.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "io/golden_ratio.hpp"
#include "text/common_extension.hpp"
#include "text/poll_intervals.hpp"
#include "text/suffix_tree/packed_suffix_array.hpp"

namespace refrain {
namespace {

// Enough searches to keep the core's queue of cache misses full.
constexpr size_t searches_side_by_side = 32;

uint64_t shortcut_spacing(double epsilon) { return static_cast<uint64_t>(std::ceil(1 / epsilon)); }

}  // namespace

SuccinctSuffixTree::SuccinctSuffixTree(Bytes text, double epsilon, std::optional<Extreme> extreme,
                                       const Context& context)
    : SuffixTree(text), spacing_(shortcut_spacing(epsilon)) {
  const Phase phase(context, "suffix tree");
  ranks_ = packed_suffix_array(text, context);
  TreeTopology::Builder shape(text.size(), !extreme);
  if (extreme) extremes_ = std::make_unique<ExtremeSuffixes>(text.size(), *extreme);
  stream_with_lcp(text, ranks_, context, [&](std::span<const SortedSuffix> suffixes) {
    shape.add(suffixes);
    if (extremes_) extremes_->add(suffixes);
  });
  topology_ = std::move(shape).finish();
  invert_and_lay_shortcuts(context);
  // Last, so that its tables do not add to the peak of inverting.
  if (extremes_) extremes_->finish();
}

uint64_t SuccinctSuffixTree::memory(uint64_t text_size, double epsilon, bool with_extreme, uint64_t working) {
  const uint64_t shaping = TreeTopology::Builder::memory(text_size) + stream_with_lcp_memory(text_size);
  // Inverting takes a bit for each entry.
  const uint64_t built = TreeTopology::memory(text_size) + std::max(working, text_size / 8) +
                         PackedIntegers::memory(text_size / shortcut_spacing(epsilon), text_size);
  const uint64_t tree =
      PackedIntegers::memory(text_size, text_size) +
      (with_extreme ? ExtremeSuffixes::memory(text_size) : TreeTopology::depths_memory(text_size)) +
      std::max({shaping, TreeTopology::Builder::finishing_memory(text_size), built});
  return std::max(packed_suffix_array_memory(text_size), tree) + huge_page_slack(4, text_size);
}

uint64_t SuccinctSuffixTree::marked_in(uint64_t group) const {
  uint64_t hash = group * golden_multiplier;
  hash = (hash ^ (hash >> 32)) * 0xD6E8FEB86659FD93;
  return (group * spacing_) + (((hash >> 32) * spacing_) >> 32);
}

// A walk starts at a marked index that no walk has reached, and turns the entries of the suffix array around
// until it comes to one at which a walk has started.
void SuccinctSuffixTree::invert_and_lay_shortcuts(const Context& context) {
  struct Walk {
    /// That of the last marked index.
    uint64_t group;
    uint64_t previous;
    uint64_t index;
  };

  const uint64_t last_group = ranks_.size() / spacing_;
  const uint64_t groups = last_group + (marked_in(last_group) < ranks_.size() ? 1 : 0);
  shortcuts_ = PackedIntegers(last_group + 1, last_group);
  PackedBits reached(ranks_.size());
  const auto step = [&](Walk& walk) {
    const uint64_t next = ranks_[walk.index];
    ranks_.set(walk.index, walk.previous);
    reached.set(walk.index);
    walk.previous = std::exchange(walk.index, next);
  };
  std::vector<Walk> walks;
  for (uint64_t group = 0, round = 0; group < groups || !walks.empty(); ++round) {
    if (round % slow_steps_per_poll == 0) context.poll();
    for (size_t i = walks.size(); i-- > 0;) {
      Walk& walk = walks[i];
      const bool ends = reached[walk.index];
      step(walk);
      if (const uint64_t here = walk.previous / spacing_; marked_in(here) == walk.previous) {
        shortcuts_.set(std::exchange(walk.group, here), here);
        shortcuts_.prefetch(here);
      }
      if (ends) {
        walk = walks.back();
        walks.pop_back();
      } else {
        ranks_.prefetch(walk.index);
        reached.prefetch(walk.index);
      }
    }
    for (; group < groups && walks.size() < searches_side_by_side; ++group) {
      const uint64_t start = marked_in(group);
      if (reached[start]) continue;
      reached.set(start);
      walks.push_back({.group = group, .previous = start, .index = ranks_[start]});
    }
  }
  // The cycles that are left have no marked index, and so are short.
  for (uint64_t start = 0; start < ranks_.size(); ++start) {
    if (start % quick_steps_per_poll == 0) context.poll();
    if (reached[start]) continue;
    for (Walk walk{.group = 0, .previous = start, .index = ranks_[start]}; !reached[start];) step(walk);
  }
}

bool SuccinctSuffixTree::advance(Search& search) const {
  if (!search.took_shortcut && marked_in(search.index / spacing_) == search.index) {
    search.index = marked_in(shortcuts_[search.index / spacing_]);
    search.took_shortcut = true;
  } else {
    const uint64_t next = ranks_[search.index];
    if (next == search.rank) return true;
    search.index = next;
  }
  ranks_.prefetch(search.index);
  if (!search.took_shortcut) shortcuts_.prefetch(search.index / spacing_);
  return false;
}

uint64_t SuccinctSuffixTree::position_of(uint64_t rank) const {
  Search search{.rank = rank, .index = rank};
  for (bool found = false; !found;) found = advance(search);
  return search.index;
}

void SuccinctSuffixTree::locate(std::span<uint64_t> ranks) const {
  std::array<std::pair<Search, size_t>, searches_side_by_side> searches{};
  size_t running = 0;
  for (size_t next = 0; next < ranks.size() || running > 0;) {
    if (next < ranks.size() && running < searches.size()) {
      ranks_.prefetch(ranks[next]);
      searches[running++] = {{.rank = ranks[next], .index = ranks[next]}, next};
      ++next;
      continue;
    }
    for (size_t i = running; i-- > 0;) {
      if (!advance(searches[i].first)) continue;
      ranks[searches[i].second] = searches[i].first.index;
      searches[i] = searches[--running];
    }
  }
}

PackedIntegers SuccinctSuffixTree::take_shortcuts() {
  const uint64_t size = std::exchange(shortcuts_, {}).size();
  return {size, text_.size()};
}

uint64_t SuccinctSuffixTree::extreme_leaf(TreeTopology::Node node) const {
  return extremes_->among(topology_.first_leaf(node), topology_.last_leaf(node));
}

void SuccinctSuffixTree::leaf_ranks(uint64_t first, std::span<uint64_t> ranks) const {
  for (size_t i = 0; i < ranks.size(); ++i) ranks[i] = ranks_[first + i];
}

uint64_t SuccinctSuffixTree::shared(uint64_t rank, uint64_t position, uint64_t limit) const {
  const uint64_t other = position_of(rank);
  const uint64_t later = std::max(other, position);
  return common_extension(text_.first(later + std::min(limit, text_.size() - later)), other, position);
}

}  // namespace refrain
