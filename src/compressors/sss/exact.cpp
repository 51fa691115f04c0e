#include "compressors/sss/exact.hpp"

#include <optional>

#include "compressors/lz77/phrase_batcher.hpp"
#include "compressors/sss/fine_samples.hpp"
#include "compressors/sss/known_copies.hpp"
#include "compressors/sss/sample_copies.hpp"
#include "compressors/sss/short_factors.hpp"
#include "compressors/sss/sorted_samples.hpp"
#include "compressors/sss/weighted_grid.hpp"
#include "runtime/parallel.hpp"
#include "simd/compare.hpp"
#include "text/string_sort.hpp"

namespace refrain::sss {
namespace {

// The longest previous factor whose source has a sample at a given offset (Nalbach's thesis, 3.2.2 and 4.5).
//
// The phrase is *split* at one of its own samples. The head before the split selects an interval of the
// sparse prefix array. Of the earlier samples in that interval, the two that are nearest to the phrase's
// sample in the sparse suffix array share the most with its tail, and a grid finds them. The thesis finds
// both intervals by binary search, once for each length that it tries. Here the phrase's own ranks are known.
//
// Each group of samples has its own prefix array, and small groups need none (4.5.5.6.1). For N samples in
// large groups, a search takes O(N^(2/3)) time at worst, and two LCE queries.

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

class SplitSearch {
 public:
  /// `samples` must outlive it. Groups of up to `scan_limit` samples are searched by trying each.
  SplitSearch(const SortedSamples& samples, uint32_t scan_limit, const Context& context)
      : samples_(samples),
        groups_(large_groups(samples, scan_limit)),
        shared_heads_(point_count()),
        grid_(sort_by_heads(context)),
        least_shared_(shared_heads_.span()) {}

  [[nodiscard]] uint64_t memory() const {
    return (groups_.capacity() * sizeof(LargeGroup)) +
           (point_count() * (sizeof(uint64_t) + WeightedGrid::bytes_per_point)) +
           RangeMinimum<uint64_t>::memory(point_count());
  }

  /// The longer of `best` and the longest factor at `position` that is split like it at `sample`. `best` must
  /// end before the text does. Safe on any number of threads.
  [[nodiscard]] Factor lengthen(uint64_t position, uint32_t sample, Factor best) const {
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

 private:
  struct LargeGroup {
    Interval ranks;
    /// Its samples take the same range of x and of y in the grid.
    Interval points;
  };

  [[nodiscard]] static std::vector<LargeGroup> large_groups(const SortedSamples& samples,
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

  [[nodiscard]] uint32_t point_count() const { return groups_.empty() ? 0 : groups_.back().points.end; }

  [[nodiscard]] WeightedGrid sort_by_heads(const Context& context) {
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

  const SortedSamples& samples_;
  std::vector<LargeGroup> groups_;
  /// For each x, the bytes that its head shares with the one before, from their ends. A group starts with 0.
  LargeArray<uint64_t> shared_heads_;
  /// x is the order of the heads read backwards (PA_C), y that of the suffixes (SA_C), and the weight is the
  /// number of the sample.
  WeightedGrid grid_;
  RangeMinimum<uint64_t> least_shared_;
};

// Longest previous factors beyond the reach of the short index (Nalbach's thesis, 3.2.2 and 4.5).
//
// The thesis samples the ends of the approximate phrases and every delta-th position. It cannot tell where a
// source has its sample, so it tries delta splits of each phrase, and in text of runs or tandem repeats each
// of them has many candidates. Here the samples are synchronizing, so a phrase and its source have them at
// the same offsets. One split is then enough to tell whether a factor can be longer, and another is needed
// only if the longer factor has another anchor. That happens O(log tau) times in expectation.
//
// `short_factors` has the reach of `fine`, and knows its copies and those that it was selected by.
Factor longest_previous_factor(uint64_t position, const ShortFactors& short_factors, const FineSamples& fine,
                               const SplitSearch& coarse_search, const SplitSearch& fine_search) {
  Factor best = short_factors.at(position);
  if (best.length < short_factors.reach()) return best;
  const SynchronizingSet& coarse = fine.index().samples();
  const size_t first_coarse = coarse.successor(position);
  std::optional<uint32_t> tried;
  while (position + best.length < fine.index().text().size()) {
    const Stretch longer = {position, position + best.length + 1};
    if (coarse.context_end(first_coarse) <= longer.end) {
      return coarse_search.lengthen(position, static_cast<uint32_t>(first_coarse), best);
    }
    const std::optional<uint32_t> anchor = fine.anchor_of(longer);
    if (!anchor || anchor == tried) break;
    best = fine_search.lengthen(position, *anchor, best);
    tried = anchor;
  }
  return best;
}

KnownCopies coarse_copies(const CoarseSamples& samples, const Context& context) {
  const Phase phase(context, "copies at samples");
  return KnownCopies(previous_factor_copies(SampleSources(samples, Side::earlier, context), 0, context));
}

// Each thread parses a piece of the text as if a phrase started at its beginning. The true parse is then
// continued into the piece until it reaches a phrase boundary of that speculative parse. From there on the
// two agree. The thesis (4.6.3) cuts phrases at the borders instead, and so is exact only on one thread.
template <typename PhraseAt>
void parse_piecewise(uint64_t text_size, const PhraseAt& phrase_at, std::span<const Stretch> unsettled,
                     uint64_t piece_size, PhraseSink& out, const Context& context) {
  struct Parsed {
    Stretch piece;
    std::vector<Phrase> phrases;
  };
  PhraseBatcher batcher(out);
  uint64_t joined = 0;
  const auto join = [&](const Parsed& parsed) {
    uint64_t start = parsed.piece.begin;
    auto guess = parsed.phrases.begin();
    while (joined < parsed.piece.end) {
      for (; start < joined; ++guess) start += guess->length;
      const Phrase phrase = start == joined ? *guess : phrase_at(joined);
      batcher.add(phrase);
      joined += phrase.length;
    }
  };
  OrderedJobs<Parsed> jobs(context);
  uint64_t submitted = 0;
  const auto parse_up_to = [&](uint64_t end) {
    const Stretch piece = {std::exchange(submitted, end), end};
    // An estimate: phrases start in or near the open bytes, and the cap is twice a piece's usual number.
    const uint64_t memory = sizeof(Phrase) * std::min<uint64_t>(piece.size(), 128 * KiB);
    jobs.make_room(memory, join);
    context.poll();
    jobs.submit(memory, [&phrase_at, piece] {
      Parsed parsed = {piece, {}};
      for (uint64_t position = piece.begin; position < piece.end;) {
        position += parsed.phrases.emplace_back(phrase_at(position)).length;
      }
      return parsed;
    });
  };
  // Nearly all phrases start in or near the unsettled stretches, so pieces are measured in their bytes.
  uint64_t skip = piece_size;
  for (const Stretch& stretch : unsettled) {
    for (; skip < stretch.size(); skip += piece_size) parse_up_to(stretch.begin + skip);
    skip -= stretch.size();
  }
  parse_up_to(text_size);
  jobs.drain(join);
  batcher.flush();
}

}  // namespace

uint64_t exact_memory(uint64_t text_size, uint64_t tau) {
  // The true size of the other indexes is checked when it is known. Until then they are assumed to take an
  // eighth of the text, or all that a small text without repeats needs.
  return SampleSources::memory(text_size, tau) + std::max(text_size / 8, std::min(4 * MiB, 16 * text_size)) +
         KiB;
}

void factorize_exactly(const LceIndex& index, Lz77Variant variant, const ExactTuning& tuning, PhraseSink& out,
                       const Context& context) {
  const CoarseSamples coarse(index);
  KnownCopies copies = coarse_copies(coarse, context);
  const std::vector<Stretch> unsettled = unsettled_stretches(index, copies);
  uint64_t held = index.memory() + (unsettled.capacity() * sizeof(Stretch));
  const Context sampling = without(context, held + copies.memory());
  FineSamples fine(index, copies, unsettled, {tuning.reach, tuning.hash_mask}, sampling);
  copies.add(fine.take_copies(sampling));
  fine.drop_covered(copies);
  held += fine.memory() + copies.memory();
  const ShortFactors short_factors(index, copies, tuning.reach, without(context, held));
  held += short_factors.memory();
  const SplitSearch coarse_search(coarse, tuning.scan_limit, without(context, held));
  const SplitSearch fine_search(fine, tuning.scan_limit, without(context, held + coarse_search.memory()));

  const Phase phase(context, "exact phrases");
  const auto phrase_at = [&](uint64_t position) {
    const auto [source, length] =
        longest_previous_factor(position, short_factors, fine, coarse_search, fine_search);
    return lz77_phrase(index.text(), variant, position, source, length);
  };
  parse_piecewise(index.text().size(), phrase_at, unsettled, tuning.piece_size, out, context);
}

}  // namespace refrain::sss
