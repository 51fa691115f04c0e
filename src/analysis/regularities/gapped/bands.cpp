#include "analysis/regularities/gapped/bands.hpp"

#include <atomic>
#include <numeric>
#include <vector>

#include "analysis/regularities/gapped/arms.hpp"
#include "analysis/regularities/gapped/passes.hpp"
#include "runtime/parallel.hpp"
#include "simd/arms.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

// Holds the pairs that several threads find in one band of distances, and puts them in order. Its
// arrays serve band after band, because faulting in fresh memory costs more than finding the pairs.
class GappedStore {
 public:
  /// The pairs from one stretch of the text, for one thread at a time.
  class alignas(64) Piece {
    friend GappedStore;
    std::vector<std::span<GappedPair>> chunks_;
    /// What is still free of the last chunk.
    std::span<GappedPair> room_;
  };

  // Enough pieces to balance the threads, although each may waste most of a chunk.
  static constexpr size_t piece_count = 32;

  /// It holds `capacity` pairs, or up to a 32nd fewer if that is large.
  explicit GappedStore(size_t capacity)
      : chunk_size_(std::max(least_chunk_size, capacity / chunks_in_large_store)),
        pieces_(piece_count),
        found_(capacity + spare_stored_pairs),
        sorted_(found_.size()),
        starts_(found_.size()) {}

  static uint64_t memory(uint64_t capacity) {
    return (capacity + spare_stored_pairs) * bytes_per_stored_pair;
  }

  /// The greatest capacity that fits, or 0.
  static uint64_t capacity_within(uint64_t bytes) {
    return saturating_subtract(bytes / bytes_per_stored_pair, spare_stored_pairs);
  }

  /// Pieces are numbered from left to right, and take the pairs of any one distance in that order too.
  Piece& piece(size_t number) { return pieces_[number]; }

  /// Refuses the pair if there is no room.
  void add(Piece& piece, GappedPair pair) {
    if (piece.room_.empty() && !add_chunk(piece)) return;
    piece.room_.front() = pair;
    piece.room_ = piece.room_.subspan(1);
  }

  /// Above 1 once a pair has been refused.
  [[nodiscard]] double load() const {
    return static_cast<double>(taken_.load(std::memory_order_relaxed)) / static_cast<double>(found_.size());
  }

  void report_unordered(const GappedReport& report) {
    for (const Piece& piece : pieces_) {
      for (const std::span<GappedPair>& chunk : piece.chunks_) {
        report(chunk.first(chunk.size() - (&chunk == &piece.chunks_.back() ? piece.room_.size() : 0)));
      }
    }
  }

  /// By distance, which is in [first, end), and then by position.
  void report_ordered(const GappedArms& arms, size_t first, size_t end, const GappedReport& report) {
    const std::span<GappedPair> sorted = sorted_.span();
    size_t count = 0;
    if (end - first > taken_) {
      report_unordered([&](std::span<GappedPair> pairs) {
        for (const GappedPair& pair : pairs) sorted[count++] = pair;
      });
      std::ranges::sort(sorted.first(count), {},
                        [&](const GappedPair& pair) { return std::pair(arms.distance(pair), pair.right); });
    } else {
      const std::span<size_t> starts = starts_.span().first(end - first);
      std::ranges::fill(starts, 0);
      report_unordered([&](std::span<GappedPair> pairs) {
        for (const GappedPair& pair : pairs) ++starts[arms.distance(pair) - first];
        count += pairs.size();
      });
      std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), size_t{0});
      report_unordered([&](std::span<GappedPair> pairs) {
        for (const GappedPair& pair : pairs) sorted[starts[arms.distance(pair) - first]++] = pair;
      });
    }
    report(sorted.first(count));
  }

  void clear() {
    for (Piece& piece : pieces_) piece = {};
    taken_ = 0;
  }

 private:
  // Threads that fill short adjacent chunks compete for cache lines, so a large store has longer chunks.
  static constexpr size_t least_chunk_size = 32;
  static constexpr size_t chunks_in_large_store = 1024;
  // Each piece may leave a chunk nearly empty.
  static constexpr size_t spare_stored_pairs = piece_count * least_chunk_size;
  // Each pair is stored twice, unsorted and sorted. It also needs a counter and a share of the chunk lists.
  static constexpr uint64_t bytes_per_stored_pair = (2 * sizeof(GappedPair)) + sizeof(size_t) + 1;

  bool add_chunk(Piece& piece) {
    const size_t start = taken_.fetch_add(chunk_size_, std::memory_order_relaxed);
    if (start + chunk_size_ > found_.size()) return false;
    piece.room_ = piece.chunks_.emplace_back(found_.span().subspan(start, chunk_size_));
    return true;
  }

  size_t chunk_size_;
  std::vector<Piece> pieces_;
  LargeArray<GappedPair> found_, sorted_;
  LargeArray<size_t> starts_;
  std::atomic<size_t> taken_ = 0;
};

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

// Where a band from `first` on is best ended.
size_t natural_band_end(const GappedArms& arms, size_t first) {
  // Neighbouring samples scan nearly the same hashes, and this many stay in the first-level cache.
  constexpr size_t cached_hashes = 8 * KiB;
  const size_t arm = arms.least_arm(first);
  const size_t width = std::max({first, arm, arms.reach(arm) + 1 - first});
  return std::min(first + std::min(width, std::max(cached_hashes, 16 * arm)), arms.size());
}

}  // namespace

uint64_t gapped_band_memory(GappedKind kind, uint64_t text_size) {
  return band_fixed_memory(kind != GappedKind::repeat, text_size) +
         GappedStore::memory(least_band_capacity(text_size));
}

void report_gapped_bands(const GappedArms& arms, size_t first, bool ordered, const Context& context,
                         const GappedReport& report) {
  // A band this narrow that still overflows has a pair every few positions, so passes waste little.
  constexpr size_t narrowest = 4;
  // Bands are sized to leave a margin in the store, because a band that overflows must be searched again.
  constexpr double wanted_load = 0.8;
  const uint64_t pass_memory = gapped_pass_memory(arms.size());
  if (!arms.has_room(first)) return;
  // With more than the least memory, it holds more pairs and so splits fewer bands.
  GappedStore store(band_capacity(arms, saturating_subtract(context.memory, pass_memory)));
  // Of the `block` bytes at each position of the text, and for palindromes of its reverse.
  const Bytes bytes = arms.text().both().first((arms.backwards() ? 2 : 1) * arms.size());
  LargeArray<uint16_t> hashes(bytes.size() + simd::arm_padding);
  std::ranges::copy(bytes, hashes.begin());
  size_t block = 1;

  size_t widest = arms.size();
  while (arms.has_room(first)) {
    for (; block < band_block(arms.least_arm(first)); block *= 2) {
      context.poll();
      simd::double_windows(hashes.span(), bytes.size() + 1 - (2 * block), block);
    }
    const size_t end = std::min(natural_band_end(arms, first), first + widest);
    store.clear();
    BandSearch(arms, hashes.span(), block, first, end, store).run(context);
    if (const double load = store.load(); load <= 1) {
      if (ordered) {
        store.report_ordered(arms, first, end, report);
      } else {
        store.report_unordered(report);
      }
      // The next band is likely to be about as dense.
      const double fitting = static_cast<double>(end - first) * wanted_load / std::max(load, wanted_load / 4);
      widest = std::max(narrowest, static_cast<size_t>(fitting));
      first = end;
    } else if (end - first > narrowest) {
      widest = std::max(narrowest, (end - first) / 4);
    } else {
      report_by_passes(arms, first, end, context.with_memory(pass_memory), report);
      first = end;
    }
  }
}

}  // namespace refrain
