#include "text/suffix_tree/succinct_suffix_tree.hpp"

#include <array>
#include <cmath>
#include <vector>

#include "io/golden_ratio.hpp"
#include "text/common_extension.hpp"
#include "text/packed_arrays.hpp"
#include "text/poll_intervals.hpp"
#include "text/suffix_tree/extreme_suffixes.hpp"
#include "text/suffix_tree/suffix_stream.hpp"

namespace refrain {
namespace {

// The samples take less than a bit for each byte, and cost one more vector comparison for a suffix on
// average.
constexpr uint64_t plcp_sample_step = 64;

// A suffix array of 64-bit words would be larger than the tree, so a longer text is sorted in this many
// rounds.
constexpr uint64_t wide_sorting_rounds = 32;

PackedIntegers sampled_plcp(Bytes text, const PackedIntegers& suffixes, const Context& context) {
  PackedIntegers samples((text.size() / plcp_sample_step) + 1, text.size());
  for (uint64_t rank = 1; rank < suffixes.size(); ++rank) {
    if (rank % quick_steps_per_poll == 0) context.poll();
    const uint64_t position = suffixes[rank];
    if (position % plcp_sample_step == 0) samples.set(position / plcp_sample_step, suffixes[rank - 1]);
  }
  uint64_t length = 0;
  for (uint64_t position = 0; position < text.size(); position += plcp_sample_step) {
    length += common_extension(text, position + length, samples[position / plcp_sample_step] + length);
    samples.set(position / plcp_sample_step, length);
    length = saturating_subtract(length, plcp_sample_step);
  }
  return samples;
}

// The suffix array in n lg n bits. The empty suffix has rank 0.
PackedIntegers packed_suffix_array(Bytes text, const Context& context) {
  if (text.size() <= max_narrow_text_size) {
    return PackedIntegers::from_words(text.size() + 1, static_cast<uint32_t>(text.size()),
                                      [&](std::span<uint32_t> words) {
                                        words[0] = static_cast<uint32_t>(text.size());
                                        sort_suffixes(text, words.subspan(1), context);
                                      });
  }
  PackedIntegers packed(text.size() + 1, text.size());
  uint64_t rank = 0;
  stream_sorted_suffixes(text, text.size() / wide_sorting_rounds, context,
                         [&](std::span<const SortedSuffix> batch) {
                           for (const SortedSuffix& suffix : batch) packed.set(rank++, suffix.position);
                         });
  return packed;
}

// The peak of that, with the result.
uint64_t packed_suffix_array_memory(uint64_t text_size) {
  if (text_size <= max_narrow_text_size) return (sizeof(uint32_t) * text_size) + suffix_sort_overhead;
  return PackedIntegers::memory(text_size, text_size) +
         suffix_stream_memory(text_size, text_size / wide_sorting_rounds);
}

// Passes on each suffix with what it shares with the one before. It keeps only a sample of the PLCP array
// (Kärkkäinen, Manzini and Puglisi, "Permuted longest-common-prefix array"), and takes O(n) time.
void stream_with_lcp(Bytes text, const PackedIntegers& suffixes, const Context& context,
                     const BatchUse<SortedSuffix>& use) {
  // The text and the samples are prefetched this many suffixes ahead, to hide the latency of memory.
  constexpr uint64_t lookahead = 32;
  const PackedIntegers samples = sampled_plcp(text, suffixes, context);
  Batcher<SortedSuffix> batches(use);
  batches.add({.position = text.size(), .shared = 0});
  for (uint64_t rank = 1; rank < suffixes.size(); ++rank) {
    if (rank % quick_steps_per_poll == 0) context.poll();
    const uint64_t ahead = suffixes[std::min(rank + lookahead, text.size())];
    __builtin_prefetch(text.data() + ahead);
    __builtin_prefetch(text.data() + std::min(ahead + 24, text.size()));
    samples.prefetch(ahead / plcp_sample_step);
    const uint64_t position = suffixes[rank];
    const uint64_t known =
        saturating_subtract(samples[position / plcp_sample_step], position % plcp_sample_step);
    batches.add({.position = position,
                 .shared = known + common_extension(text, position + known, suffixes[rank - 1] + known)});
  }
  batches.flush();
}

// Enough searches to keep the core's queue of cache misses full.
constexpr size_t searches_side_by_side = 32;

uint64_t shortcut_spacing(double epsilon) { return static_cast<uint64_t>(std::ceil(1 / epsilon)); }

}  // namespace

SuccinctSuffixTree::SuccinctSuffixTree(Bytes text, double epsilon, std::optional<Extreme> extreme,
                                       const Context& context)
    : SuffixTree(text), spacing_(shortcut_spacing(epsilon)) {
  const Phase phase(context, "suffix tree");
  ranks_ = packed_suffix_array(text, context);
  if (extreme) extremes_ = std::make_unique<ExtremeSuffixes>(text.size(), extreme == Extreme::earliest);
  topology_ = TreeTopology(text.size(), !extreme, [&](const BatchUse<SortedSuffix>& add) {
    stream_with_lcp(text, ranks_, context, [&](std::span<const SortedSuffix> suffixes) {
      add(suffixes);
      if (extremes_) extremes_->add(suffixes);
    });
  });
  invert_and_lay_shortcuts(context);
  // Last, so that its tables do not add to the peak of inverting.
  if (extremes_) extremes_->finish();
}

SuccinctSuffixTree::~SuccinctSuffixTree() = default;

uint64_t SuccinctSuffixTree::memory(uint64_t text_size, double epsilon, bool with_extreme, uint64_t working) {
  const uint64_t shaping = TreeTopology::streaming_memory(text_size) +
                           PackedIntegers::memory(text_size / plcp_sample_step, text_size);
  // Inverting takes a bit for each entry.
  const uint64_t built = TreeTopology::memory(text_size) + std::max(working, text_size / 8) +
                         PackedIntegers::memory(text_size / shortcut_spacing(epsilon), text_size);
  const uint64_t tree =
      PackedIntegers::memory(text_size, text_size) +
      (with_extreme ? ExtremeSuffixes::memory(text_size) : TreeTopology::depths_memory(text_size)) +
      std::max({shaping, TreeTopology::finishing_memory(text_size), built});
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
