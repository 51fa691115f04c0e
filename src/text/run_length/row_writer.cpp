#include "text/run_length/row_writer.hpp"

#include <algorithm>

#include "text/bwt_run.hpp"

namespace refrain {
namespace {

// Computes the rows of the BWT whose suffixes start with the same long periodic string. It is given only the
// last such suffix in each run of the text, which is called a seed.
//
// A suffix "falls" if its period is broken by a smaller byte or by the end of the text, and "rises"
// otherwise. The falling suffixes sort first, by increasing length of their periodic part. The rising ones
// follow, by decreasing length. Moving every suffix one period to the left gives the next "level" and
// preserves their order, so the order of the seeds is the order on every level. The BWT symbol can change
// only where a run of the text starts, so the levels in between are counted rather than visited.
class PeriodicRows {
 public:
  explicit PeriodicRows(Bytes text) : text_(text) {}

  /// Whether the seeds so far start with these bytes.
  [[nodiscard]] bool continues(Bytes prefix) const {
    return period_ != 0 && text_of(text_.subspan(any_position_)).starts_with(text_of(prefix));
  }

  /// Seeds come in sorted order. This one is periodic in [position, end), and to the left from `begin`.
  void add_seed(uint64_t begin, uint64_t position, uint64_t end, uint64_t period) {
    period_ = period;
    any_position_ = position;
    const bool falls = end == text_.size() || text_[end] < text_[end - period];
    (falls ? falling_ : rising_).push_back({.position = position, .top_level = (position - begin) / period});
  }

  /// Appends the rows of all seeds, and forgets them.
  void flush(std::vector<BwtRun>& runs) {
    if (period_ != 0) append_all(runs);
  }

 private:
  struct Seed {
    uint64_t position;
    /// How many whole periods of the run lie to its left.
    uint64_t top_level;
  };

  void append_all(std::vector<BwtRun>& runs) {
    append_levels(falling_, runs);
    std::vector<BwtRun> backwards;
    std::ranges::reverse(rising_);
    append_levels(rising_, backwards);
    for (; !backwards.empty(); backwards.pop_back()) {
      std::swap(backwards.back().first, backwards.back().last);
      append_rows(runs, backwards.back());
    }
    period_ = 0;
  }

  void append_levels(std::vector<Seed>& seeds, std::vector<BwtRun>& runs) const {
    const BwtSymbol usual = text_[any_position_ + period_ - 1];
    for (uint64_t level = 0; !seeds.empty();) {
      const uint64_t top = std::ranges::min(seeds, {}, &Seed::top_level).top_level;
      if (top > level) {
        append_rows(runs, {.length = (top - level) * seeds.size(),
                           .first = seeds.front().position - (level * period_),
                           .last = seeds.back().position - ((top - 1) * period_),
                           .symbol = usual});
      }
      for (const Seed& seed : seeds) {
        const uint64_t position = seed.position - (top * period_);
        append_rows(runs, seed.top_level == top ? BwtRun::of_row(text_, position)
                                                : BwtRun{1, position, position, usual});
      }
      std::erase_if(seeds, [&](const Seed& seed) { return seed.top_level == top; });
      level = top + 1;
    }
  }

  Bytes text_;
  /// 0 without seeds.
  uint64_t period_ = 0;
  uint64_t any_position_ = 0;
  std::vector<Seed> falling_, rising_;
};

class RowWriter {
 public:
  explicit RowWriter(const Segments& segments)
      : segments_(segments), all_(segments.all()), text_(segments.text()), periodic_(text_) {}

  void add(std::span<const SegmentSuffix> contexts) {
    for (const auto [segment, length] : contexts) {
      __builtin_prefetch(&text_[saturating_subtract(all_[segment].least_end - length, 1)]);
    }
    for (const SegmentSuffix context : contexts) {
      if (context.length >= 3 * segments_.tau()) {
        add_seeds(context);
      } else {
        periodic_.flush(runs_);
        add_rows(context);
      }
    }
  }

  std::vector<BwtRun> finish() && {
    periodic_.flush(runs_);
    return std::move(runs_);
  }

 private:
  void add_rows(SegmentSuffix context) {
    const Segment* least = &all_[context.segment];
    const Segment* greatest = least;
    const BwtSymbol symbol = symbol_before(text_, least->least_end - context.length);
    uint64_t count = least->count;
    size_t last = context.segment;
    while (all_[last].shared_with_next > context.length) {
      const Segment& next = all_[++last];
      count += next.count;
      if (next.least_rank < least->least_rank) least = &next;
      if (next.greatest_rank > greatest->greatest_rank) greatest = &next;
    }
    if (all_[last].shared_with_next == context.length) {
      add_mixed_rows(context);
    } else {
      append_rows(
          runs_, {count, least->least_end - context.length, greatest->greatest_end - context.length, symbol});
    }
  }

  // Handles a context whose occurrences are not all preceded by the same byte. Usually most of them belong to
  // one segment. Those are only counted between each two occurrences of the other segments, and not visited.
  void add_mixed_rows(SegmentSuffix context) {
    const std::span<const Segment> sharing = segments_with(context);
    const Segment& major = *std::ranges::max_element(sharing, {}, &Segment::count);
    const auto position = [&](size_t index) {
      return segments_.occurrence(major, index).end - context.length;
    };
    const BwtSymbol symbol = symbol_before(text_, position(0));
    size_t done = 0;
    const auto add_major_until = [&](size_t end) {
      if (end > done) append_rows(runs_, {end - done, position(done), position(end - 1), symbol});
      done = end;
    };
    for (const SegmentOccurrence& other : occurrences_of(sharing, &major)) {
      add_major_until(count_below(major, other.rank, done));
      append_rows(runs_, BwtRun::of_row(text_, other.end - context.length));
    }
    add_major_until(major.count);
  }

  void add_seeds(SegmentSuffix context) {
    const Segment& segment = all_[context.segment];
    if (!periodic_.continues(text_.subspan(segment.end - context.length, (3 * segments_.tau()) - 1))) {
      periodic_.flush(runs_);
    }
    for (const SegmentOccurrence& occurrence : occurrences_of(segments_with(context))) {
      periodic_.add_seed(occurrence.begin, occurrence.end - context.length, occurrence.end - 1,
                         segment.period);
    }
  }

  // Counts the occurrences with a lower rank by exponential search. There are at least `known` of them.
  [[nodiscard]] size_t count_below(const Segment& segment, uint32_t rank, size_t known) const {
    const auto try_step = [&](size_t step) {
      const bool below =
          known + step <= segment.count && segments_.occurrence(segment, known + step - 1).rank < rank;
      known += below ? step : 0;
      return below;
    };
    size_t step = 1;
    while (try_step(step)) step *= 2;
    while ((step /= 2) > 0) try_step(step);
    return known;
  }

  [[nodiscard]] std::span<const Segment> segments_with(SegmentSuffix context) const {
    size_t last = context.segment;
    while (all_[last].shared_with_next >= context.length) ++last;
    return all_.first(last + 1).subspan(context.segment);
  }

  /// In the order of their rows, and valid until the next call.
  std::span<const SegmentOccurrence> occurrences_of(std::span<const Segment> sharing,
                                                    const Segment* except = nullptr) {
    occurrences_.clear();
    for (const Segment& segment : sharing) {
      for (size_t i = 0; &segment != except && i < segment.count; ++i)
        occurrences_.push_back(segments_.occurrence(segment, i));
    }
    std::ranges::sort(occurrences_, {}, &SegmentOccurrence::rank);
    return occurrences_;
  }

  const Segments& segments_;
  std::span<const Segment> all_;
  Bytes text_;
  PeriodicRows periodic_;
  std::vector<SegmentOccurrence> occurrences_;
  std::vector<BwtRun> runs_;
};

}  // namespace

template <TextIndex Index>
std::vector<BwtRun> rows_of(const ContextDictionary& dictionary, std::span<const Index> suffixes) {
  // Suffixes whose cache misses overlap.
  constexpr size_t step = 128;
  RowWriter writer(dictionary.segments());
  std::vector<uint64_t> positions;
  std::vector<SegmentSuffix> contexts;
  for (size_t begin = 0; begin < suffixes.size(); begin += step) {
    const auto part = suffixes.subspan(begin, std::min(step, suffixes.size() - begin));
    positions.assign(part.begin(), part.end());
    dictionary.find_contexts(positions, contexts);
    writer.add(contexts);
  }
  return std::move(writer).finish();
}

template std::vector<BwtRun> rows_of(const ContextDictionary&, std::span<const uint32_t>);
template std::vector<BwtRun> rows_of(const ContextDictionary&, std::span<const uint64_t>);

}  // namespace refrain
