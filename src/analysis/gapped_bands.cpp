#include "analysis/gapped_bands.hpp"

#include "core/parallel.hpp"
#include "simd/arms.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

constexpr uint64_t least_band_capacity(uint64_t text_size) { return text_size / 32; }

constexpr uint64_t band_fixed_memory(bool backwards, uint64_t text_size) {
  return ((((backwards ? 2 : 1) * text_size) + simd::arm_padding) * sizeof(uint16_t)) +
         huge_page_slack(1, text_size);
}

size_t band_capacity(const GappedArms& arms, uint64_t memory) {
  const uint64_t spare = saturating_subtract(memory, band_fixed_memory(arms.backwards(), arms.size()));
  const uint64_t plenty = std::max(arms.size() / 16, std::min(arms.size(), 256 * KiB));
  return std::clamp(GappedStore::capacity_within(spare), least_band_capacity(arms.size()), plenty);
}

// Shorter blocks occur too often in DNA.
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
        step_(least_arm_ - block + 1),
        width_(end - first),
        limit_(arms.size() - block + 1),
        store_(store) {
    if (arms.backwards()) {
      // The places of a palindrome move apart as they go ahead, so the search overlaps the next band.
      step_ = std::min(step_, width_);
      width_ += 2 * (step_ - 1);
    }
  }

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
    // The last occurrence if it belonged to an earlier sample, and else 0.
    size_t previous = 0;
    for (size_t right = left + first_; right < end; ++right) {
      if (hashes_[right] != wanted) right = simd::find_hash(hashes_, right, end, wanted);
      if (right == end) return;
      const size_t behind = arms_.behind(left, right, step_);
      if (behind < step_) {
        previous = 0;
        if (!try_start(arms_.backwards() ? left + behind : left - behind, right - behind, piece)) return;
      } else if (arms_.ahead(left, right, block_) == block_) {
        if (previous == 0) {
          previous = right;
        } else {
          // While the text repeats itself at this distance, so does what the search would find.
          right += arms_.text().extension(previous, right, end - 1 + block_ - right) - block_;
          previous = 0;
        }
      }
    }
  }

  // Stores the pair that starts at two places, if it counts. Returns whether there is room for more.
  bool try_start(size_t left, size_t right, GappedStore::Piece& piece) const {
    if (right < left + first_ || right >= left + end_) return true;
    if (right + least_arm_ > arms_.size() || (arms_.backwards() && left < least_arm_)) return true;
    // The hashes at the end of the shortest arm spare most of the queries that would fall short.
    const size_t last_block = least_arm_ - block_;
    if (hashes_[arms_.source(left) + last_block] != hashes_[right + last_block]) return true;
    const size_t arm = arms_.ahead(left, right);
    if (arm < least_arm_ || arms_.reach(arm) < right - left) return true;
    return store_.add(piece, arms_.pair(left, right, arm));
  }

  const GappedArms& arms_;
  std::span<const uint16_t> hashes_;
  size_t block_, first_, end_, least_arm_, step_;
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
