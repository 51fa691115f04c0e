#include "compressors/sss/split_search.hpp"

#include "compressors/sss/sample_copies.hpp"
#include "runtime/parallel.hpp"
#include "simd/compare.hpp"
#include "text/string_sort.hpp"

namespace refrain::sss {
namespace {

// Reads heads from their ends.
struct HeadReader {
  struct Item {
    Bytes head;
    WeightedGrid::Point point{};

    [[nodiscard]] Bytes rest(uint64_t depth) const { return head.first(head.size() - depth); }
  };

  static uint64_t shared(const Item& a, const Item& b, uint64_t depth) {
    return depth + simd::common_suffix(a.rest(depth), b.rest(depth));
  }
  static uint32_t symbol(const Item& item, uint64_t depth) {
    return depth == item.head.size() ? 0U : item.rest(depth).back() + 1U;
  }
  static void prefetch(const Item& item, uint64_t depth) {
    const Bytes rest = item.rest(depth);
    __builtin_prefetch(rest.data() + saturating_subtract(rest.size(), 1));
    __builtin_prefetch(rest.data() + saturating_subtract(rest.size(), 64));
  }
};

}  // namespace

SplitSearch::SplitSearch(const SortedSamples& samples, uint32_t scan_limit, const Context& context)
    : samples_(samples),
      groups_(large_groups(samples, scan_limit)),
      shared_heads_(point_count()),
      grid_(sort_by_heads(context)),
      least_shared_(shared_heads_.span()) {}

std::vector<SplitSearch::LargeGroup> SplitSearch::large_groups(const SortedSamples& samples,
                                                               uint32_t scan_limit) {
  const auto size = static_cast<uint32_t>(samples.order().size());
  std::vector<LargeGroup> groups;
  uint32_t points = 0;
  for (Interval ranks; ranks.begin < size; ranks.begin = ranks.end) {
    ++ranks.end;
    while (ranks.end < size && !samples.starts_group(ranks.end)) ++ranks.end;
    if (ranks.size() <= scan_limit) continue;
    groups.push_back({ranks, {points, points + ranks.size()}});
    points += ranks.size();
  }
  return groups;
}

WeightedGrid SplitSearch::sort_by_heads(const Context& context) {
  const Phase phase(context, "sparse prefix arrays");
  uint64_t largest = 0;
  for (const LargeGroup& group : groups_) largest = std::max<uint64_t>(largest, group.ranks.size());
  const uint64_t scratch = largest * StringSorter<HeadReader>::bytes_per_string;
  const Context sorting =
      threads_that_fit(context, memory(), scratch, "the search for long phrases in this text");
  LargeArray<WeightedGrid::Point> by_x(point_count());
  parallel_for(sorting, groups_.size(), [&](size_t i) {
    context.poll();
    const auto [ranks, points] = groups_[i];
    const Bytes text = samples_.index().text();
    const std::span<const uint64_t> positions = samples_.positions();
    std::vector<HeadReader::Item> items;
    items.reserve(ranks.size());
    const std::span<const uint32_t> members = samples_.order().subspan(ranks.begin, ranks.size());
    for (uint32_t member = 0; member < members.size(); ++member) {
      const uint32_t sample = members[member];
      items.push_back({text.first(positions[sample]).last(samples_.longest_head(sample)),
                       {points.begin + member, sample}});
    }
    StringSorter(HeadReader())
        .sort(items, shared_heads_.span().subspan(points.begin, points.size()), context);
    std::ranges::transform(items, by_x.begin() + points.begin, &HeadReader::Item::point);
  });
  return WeightedGrid(std::move(by_x));
}

uint64_t SplitSearch::memory() const {
  return (groups_.capacity() * sizeof(LargeGroup)) +
         (point_count() * (sizeof(uint64_t) + WeightedGrid::bytes_per_point)) +
         RangeMinimum<uint64_t>::memory(point_count());
}

Factor SplitSearch::lengthen(uint64_t position, uint32_t sample, Factor best) const {
  const Bytes text = samples_.index().text();
  const std::span<const uint64_t> positions = samples_.positions();
  const std::span<const uint32_t> order = samples_.order();
  const uint64_t head = positions[sample] - position;
  const auto try_rank = [&](uint32_t rank) {
    const uint32_t other = order[rank];
    if (other >= sample || positions[other] < head || position + best.length == text.size()) return;
    const uint64_t source = positions[other] - head;
    // Most candidates are other copies of the same text, and fail where the best one does.
    if (text[source + best.length] != text[position + best.length]) return;
    best.keep_longer({source, samples_.index().lce(source, position)});
  };
  const uint32_t rank = samples_.ranks()[sample];
  const auto group =
      std::ranges::upper_bound(groups_, rank, {}, [](const LargeGroup& large) { return large.ranks.end; });
  if (group == groups_.end() || !group->ranks.contains(rank)) {
    for (uint32_t below = rank; !samples_.starts_group(below);) try_rank(--below);
    for (uint32_t above = rank + 1; above < order.size() && !samples_.starts_group(above); ++above)
      try_rank(above);
    return best;
  }
  const auto [ranks, points] = *group;
  const uint32_t y = points.begin + (rank - ranks.begin);
  const uint32_t x = grid_.x_of(y);
  const Interval xs = head == 0 ? points
                                : Interval{static_cast<uint32_t>(least_shared_.previous_below(x, head)),
                                           static_cast<uint32_t>(least_shared_.next_below(x + 1, head))};
  for (const auto nearest : {grid_.find(xs, {points.begin, y}, sample, WeightedGrid::Edge::highest),
                             grid_.find(xs, {y + 1, points.end}, sample, WeightedGrid::Edge::lowest)}) {
    if (nearest) try_rank(ranks.begin + (*nearest - points.begin));
  }
  return best;
}

}  // namespace refrain::sss
