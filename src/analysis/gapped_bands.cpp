#include "analysis/gapped_bands.hpp"

#include <atomic>
#include <numeric>
#include <vector>

#include "core/parallel.hpp"
#include "simd/arms.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

using BandPieces = std::vector<std::vector<GappedPair>>;

constexpr size_t most_band_pieces = 32;
// Pieces add to the shared count of pairs in steps of this.
constexpr size_t band_tally_step = 16;
// A pair is in a vector that may be half empty, and then in the sorted one, with a counter.
constexpr uint64_t bytes_per_band_pair = (3 * sizeof(GappedPair)) + sizeof(size_t);

constexpr uint64_t least_band_capacity(uint64_t text_size) { return (text_size / 32) + 1; }

constexpr uint64_t band_fixed_memory(bool backwards, uint64_t text_size) {
  return ((((backwards ? 2 : 1) * text_size) + simd::arm_padding) * sizeof(uint16_t)) +
         huge_page_slack(1, text_size) + (most_band_pieces * band_tally_step * bytes_per_band_pair);
}

// Shorter blocks occur too often in DNA.
size_t band_block(size_t least_arm) { return std::max<size_t>(8, std::bit_floor(least_arm / 2)); }

class BandSearch {
 public:
  BandSearch(const GappedArms& arms, std::span<const uint16_t> hashes, size_t block, size_t first, size_t end,
             size_t capacity)
      : arms_(arms),
        hashes_(hashes),
        block_(block),
        first_(first),
        end_(end),
        step_(arms.least_arm(first) - block + 1),
        width_(end - first),
        limit_(arms.size() - block + 1),
        capacity_(capacity) {
    if (arms.backwards()) {
      // The places of a palindrome move apart as they go ahead, so the search overlaps the next band.
      step_ = std::min(step_, width_);
      width_ += 2 * (step_ - 1);
    }
  }

  /// The pairs of each distance come by rising position. Nothing if they are too many.
  std::optional<BandPieces> run(const Context& context) {
    const size_t samples = divide_up(limit_ - first_, step_);
    const size_t pieces = std::clamp<size_t>(arms_.size() / KiB, 1, std::min(samples, most_band_pieces));
    BandPieces found(pieces);
    parallel_for(context, pieces, [&](size_t piece) {
      context.poll();
      std::vector<GappedPair> pairs;
      search_samples(samples * piece / pieces, samples * (piece + 1) / pieces, pairs);
      found[piece] = std::move(pairs);
    });
    if (is_full()) return std::nullopt;
    return found;
  }

 private:
  [[nodiscard]] bool is_full() const { return tally_.load(std::memory_order_relaxed) > capacity_; }

  void search_samples(size_t sample, size_t end, std::vector<GappedPair>& pairs) {
    for (; sample < end && !is_full(); ++sample) {
      sample += simd::count_misses(hashes_,
                                   {.needle = arms_.source(sample * step_),
                                    .begin = (sample * step_) + first_,
                                    .width = width_,
                                    .limit = limit_,
                                    .step = step_,
                                    .backwards = arms_.backwards()},
                                   end - sample);
      if (sample < end) search_from(sample * step_, pairs);
    }
  }

  void search_from(size_t left, std::vector<GappedPair>& pairs) {
    const uint16_t wanted = hashes_[arms_.source(left)];
    const size_t end = std::min(left + first_ + width_, limit_);
    // The last occurrence if it belonged to an earlier sample, and else 0.
    size_t previous = 0;
    for (size_t right = left + first_; right < end; ++right) {
      if (hashes_[right] != wanted) right = simd::find_hash(hashes_, right, end, wanted);
      if (right == end) return;
      const size_t behind = arms_.behind(left, right, step_);
      const size_t ahead = arms_.ahead(left, right, behind < step_ ? unlimited : block_);
      if (ahead < block_) continue;
      if (behind < step_) {
        previous = 0;
        if (!keep(arms_.backwards() ? left + behind : left - behind, right - behind, behind + ahead, pairs)) {
          return;
        }
      } else if (previous == 0) {
        previous = right;
      } else {
        right += arms_.text().extension(previous, right, end - 1 + block_ - right) - block_;
        previous = 0;
      }
    }
  }

  // Returns whether there is room for more.
  bool keep(size_t left, size_t right, size_t arm, std::vector<GappedPair>& pairs) {
    if (right < left + first_ || right >= left + end_) return true;
    if (arm < arms_.min_arm() || arms_.reach(arm) < right - left) return true;
    pairs.push_back(arms_.pair(left, right, arm));
    return pairs.size() % band_tally_step != 0 || (tally_ += band_tally_step) <= capacity_;
  }

  const GappedArms& arms_;
  std::span<const uint16_t> hashes_;
  size_t block_, first_, end_, step_;
  // A block is sought at `width_` places, and fits only before `limit_`.
  size_t width_, limit_;
  size_t capacity_;
  alignas(64) std::atomic<size_t> tally_ = 0;
};

std::vector<GappedPair> sort_band(const GappedArms& arms, const BandPieces& pieces, size_t count,
                                  size_t first, size_t end) {
  std::vector<GappedPair> sorted;
  if (count < end - first) {
    sorted.reserve(count);
    for (const auto& piece : pieces) sorted.insert(sorted.end(), piece.begin(), piece.end());
    std::ranges::sort(sorted, {},
                      [&](const GappedPair& pair) { return std::pair(arms.distance(pair), pair.right); });
    return sorted;
  }
  std::vector<size_t> starts(end - first);
  for (const auto& piece : pieces) {
    for (const GappedPair& pair : piece) ++starts[arms.distance(pair) - first];
  }
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), size_t{0});
  sorted.resize(count);
  for (const auto& piece : pieces) {
    for (const GappedPair& pair : piece) sorted[starts[arms.distance(pair) - first]++] = pair;
  }
  return sorted;
}

}  // namespace

GappedBands::GappedBands(const GappedArms& arms, bool ordered, const Context& context)
    : arms_(arms),
      ordered_(ordered),
      context_(context),
      capacity_(
          std::clamp(saturating_subtract(context.memory, band_fixed_memory(arms.backwards(), arms.size())) /
                         bytes_per_band_pair,
                     least_band_capacity(arms.size()), (arms.size() / 16) + (256 * KiB))) {}

uint64_t GappedBands::memory(GappedKind kind, uint64_t text_size) {
  return band_fixed_memory(kind != GappedKind::repeat, text_size) +
         (least_band_capacity(text_size) * bytes_per_band_pair);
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

std::optional<double> GappedBands::report(size_t first, size_t end, const GappedReport& report) {
  hash_blocks(band_block(arms_.least_arm(first)));
  std::optional<BandPieces> pieces =
      BandSearch(arms_, hashes_.span(), block_, first, end, capacity_).run(context_);
  if (!pieces) return std::nullopt;
  size_t count = 0;
  for (const auto& piece : *pieces) count += piece.size();
  if (ordered_) {
    std::vector<GappedPair> sorted = sort_band(arms_, *pieces, count, first, end);
    report(sorted);
  } else {
    for (auto& piece : *pieces) report(piece);
  }
  return static_cast<double>(count) / static_cast<double>(capacity_);
}

}  // namespace refrain
