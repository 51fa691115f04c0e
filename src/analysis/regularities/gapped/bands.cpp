#include "analysis/regularities/gapped/bands.hpp"

#include "runtime/parallel.hpp"
#include "simd/arms.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

// A capacity proportional to the text bounds how often a dense band is split. This one takes under 2 n bytes.
constexpr uint64_t least_band_capacity(uint64_t text_size) { return text_size / 32; }

constexpr uint64_t band_fixed_memory(bool backwards, uint64_t text_size) {
  return ((((backwards ? 2 : 1) * text_size) + simd::arm_padding) * sizeof(uint16_t)) +
         huge_page_slack(1, text_size);
}

size_t band_capacity(const GappedArms& arms, uint64_t memory) {
  const uint64_t spare = saturating_subtract(memory, band_fixed_memory(arms.backwards(), arms.size()));
  // Each band scans the whole text, so where pairs are dense, a larger store means fewer bands and less time.
  // Smaller texts can afford more pairs for each byte.
  const uint64_t plenty =
      std::max({arms.size() / 16, std::min(arms.size() / 4, 4 * MiB), std::min(arms.size(), 256 * KiB)});
  return std::clamp(GappedStore::capacity_within(spare), least_band_capacity(arms.size()), plenty);
}

// The length of the blocks that are searched for. Blocks of under 8 bytes would occur too often in DNA.
size_t band_block(size_t least_arm) { return std::max<size_t>(8, std::bit_floor(least_arm / 2)); }

class BandSearch {
 public:
  BandSearch(const GappedArms& arms, std::span<const uint16_t> hashes, size_t block, size_t first, size_t end,
             GappedStore& store)
      : arms_(arms),
        hashes_(hashes),
        block_(block),
        first_(first),
        end_(end),
        least_arm_(arms.least_arm(first)),
        sure_arm_(arms.least_arm(end - 1)),
        step_(least_arm_ - block + 1),
        // The places of a palindrome move apart as they go ahead, so the search overlaps the next band.
        width_(end - first + (arms.backwards() ? 2 * (step_ - 1) : 0)),
        limit_(arms.size() - block + 1),
        store_(store) {}

  /// Stops early if the store overflows.
  void run(const Context& context) const {
    const size_t samples = divide_up(limit_ - first_, step_);
    const size_t pieces = std::min(samples, GappedStore::piece_count);
    parallel_for(context, pieces, [&](size_t piece) {
      context.poll();
      search_samples(samples * piece / pieces, samples * (piece + 1) / pieces, store_.piece(piece));
    });
  }

 private:
  // The block and the period ahead of `left` occur at `right`, and the block every period until `end`.
  struct Run {
    size_t left, right, period, end;
  };

  void search_samples(size_t sample, size_t end, GappedStore::Piece& piece) const {
    for (; sample < end && store_.load() <= 1; ++sample) {
      sample += simd::count_misses(hashes_,
                                   {.needle = arms_.source(sample * step_),
                                    .begin = (sample * step_) + first_,
                                    .width = width_,
                                    .limit = limit_,
                                    .step = step_,
                                    .backwards = arms_.backwards()},
                                   end - sample);
      if (sample < end) search_from(sample * step_, piece);
    }
  }

  void search_from(size_t left, GappedStore::Piece& piece) const {
    const uint16_t wanted = hashes_[arms_.source(left)];
    const size_t end = std::min(left + first_ + width_, limit_);
    const auto find_from = [&](size_t place) {
      return place == end || hashes_[place] == wanted ? place : simd::find_hash(hashes_, place, end, wanted);
    };
    for (size_t right = find_from(left + first_); right < end;) {
      const size_t next = find_from(right + 1);
      // For fewer than three occurrences, finding the ends of the runs would cost more than it saves.
      if (const size_t period = next - right; next + period < end && hashes_[next + period] == wanted) {
        const size_t repeated = arms_.text().extension(right, next, end - 1 + block_ - next);
        const size_t shared = std::max(block_, period);
        if (repeated >= block_ && arms_.ahead(left, right, shared) == shared) {
          const size_t after = next + repeated - block_ + 1;
          try_run({.left = left, .right = right, .period = period, .end = after}, piece);
          right = find_from(after);
          continue;
        }
      }
      try_occurrence(left, right, piece);
      right = next;
    }
  }

  // Stores the pair through two places, if it starts within a step of them and counts.
  void try_occurrence(size_t left, size_t right, GappedStore::Piece& piece) const {
    const size_t behind = arms_.behind(left, right, step_);
    if (behind == step_) return;
    left = arms_.back_from(left, behind);
    right -= behind;
    if (right < left + first_ || right >= left + end_) return;
    if (right + least_arm_ > arms_.size() || (arms_.backwards() && left < least_arm_)) return;
    // The hashes at the end of the shortest arm spare most of the queries that would fall short.
    const size_t last_block = least_arm_ - block_;
    if (hashes_[arms_.source(left) + last_block] != hashes_[right + last_block]) return;
    store_if_long(left, right, arms_.ahead(left, right), piece);
  }

  // Has the same effect as calling try_occurrence() for each occurrence in the run. In either direction, an
  // arm ends where the first of the two runs ends, so an LCE query is needed only where both end together.
  void try_run(const Run& run, GappedStore::Piece& piece) const {
    const int64_t left_behind = to_offset(arms_.left_run_behind(run.left, run.period, step_));
    const int64_t right_behind = to_offset(arms_.right_run_behind(run.right, run.period, step_));
    // An occurrence is identified by its offset from the first. At this offset, both runs start together.
    const int64_t tie = left_behind - right_behind;
    const int64_t count = to_offset(run.end - run.right);
    const int64_t to_first = to_offset(run.left + first_) - to_offset(run.right);
    const int64_t to_end = to_first + to_offset(end_ - first_);
    size_t left_ahead = 0;
    size_t right_ahead = 0;
    const auto try_offsets = [&](int64_t from, int64_t to) {
      from = std::max<int64_t>(from, 0);
      to = std::min(to, count);
      if (from >= to) return;
      if (left_ahead == 0) {
        left_ahead = arms_.left_run_ahead(run.left, run.period);
        right_ahead = arms_.right_run_ahead(run.right, run.period);
      }
      for (size_t offset = divide_up(static_cast<size_t>(from), run.period) * run.period;
           to_offset(offset) < to; offset += run.period) {
        const auto behind = static_cast<size_t>(std::min(left_behind, right_behind + to_offset(offset)));
        const size_t right = run.right + offset;
        const size_t ahead = left_ahead + offset == right_ahead ? arms_.ahead(run.left, right)
                                                                : std::min(left_ahead, right_ahead - offset);
        store_if_long(arms_.back_from(run.left, behind), right - behind, behind + ahead, piece);
      }
    };
    // The distance of a repeat is that of its occurrence. For a palindrome, twice the match behind is
    // subtracted, so the distance falls up to the tie and rises after it.
    if (arms_.backwards()) {
      try_offsets(1 - to_end - (2 * right_behind), std::min(tie, 1 - to_first - (2 * right_behind)));
    } else {
      try_offsets(0, tie);
    }
    if (left_behind == to_offset(step_)) return;
    if (tie >= 0 && tie < count && tie % to_offset(run.period) == 0) {
      try_occurrence(run.left, run.right + static_cast<size_t>(tie), piece);
    }
    const int64_t closer = arms_.backwards() ? 2 * left_behind : 0;
    try_offsets(std::max(tie + 1, to_first + closer), to_end + closer);
  }

  void store_if_long(size_t left, size_t right, size_t arm, GappedStore::Piece& piece) const {
    if (arm >= sure_arm_ || (arm >= least_arm_ && arms_.reach(arm) >= right - left)) {
      store_.add(piece, arms_.pair(left, right, arm));
    }
  }

  static int64_t to_offset(size_t length) { return static_cast<int64_t>(length); }

  const GappedArms& arms_;
  std::span<const uint16_t> hashes_;
  size_t block_, first_, end_;
  // The shortest arms that count at the first distance, and at all of them.
  size_t least_arm_, sure_arm_;
  size_t step_;
  // A block is sought at `width_` places, and fits only before `limit_`.
  size_t width_, limit_;
  GappedStore& store_;
};

}  // namespace

GappedBands::GappedBands(const GappedArms& arms, bool ordered, const Context& context)
    : arms_(arms), ordered_(ordered), context_(context), store_(band_capacity(arms, context.memory)) {}

uint64_t GappedBands::memory(GappedKind kind, uint64_t text_size) {
  return band_fixed_memory(kind != GappedKind::repeat, text_size) +
         GappedStore::memory(least_band_capacity(text_size));
}

size_t GappedBands::natural_end(size_t first) const {
  // Neighbouring samples scan nearly the same hashes, and this many stay in the first-level cache.
  constexpr size_t cached_hashes = 8 * KiB;
  const size_t arm = arms_.least_arm(first);
  const size_t width = std::max({first, arm, arms_.reach(arm) + 1 - first});
  return std::min(first + std::min(width, std::max(cached_hashes, 16 * arm)), arms_.size());
}

void GappedBands::hash_blocks(size_t block) {
  const Bytes bytes = arms_.text().both().first((arms_.backwards() ? 2 : 1) * arms_.size());
  if (hashes_.size() == 0) {
    hashes_.resize(bytes.size() + simd::arm_padding);
    std::ranges::copy(bytes, hashes_.begin());
  }
  for (; block_ < block; block_ *= 2) {
    context_.poll();
    simd::double_windows(hashes_.span(), bytes.size() + 1 - (2 * block_), block_);
  }
}

double GappedBands::report(size_t first, size_t end, const GappedReport& report) {
  hash_blocks(band_block(arms_.least_arm(first)));
  store_.clear();
  BandSearch(arms_, hashes_.span(), block_, first, end, store_).run(context_);
  if (store_.load() > 1) return store_.load();
  if (ordered_) {
    store_.report_ordered(arms_, first, end, report);
  } else {
    store_.report_unordered(report);
  }
  return store_.load();
}

}  // namespace refrain
