#include "text/synchronizing_set.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "text/sample_scanner.hpp"

namespace refrain {
namespace {

constexpr uint64_t max_samples = std::numeric_limits<uint32_t>::max() - 1;

}  // namespace

SynchronizingSet::SynchronizingSet(Bytes text, Sampling sampling, const Context& context,
                                   uint64_t bytes_per_sample)
    : text_size_(text.size()), tau_(sampling.tau), block_bits_(static_cast<unsigned>(std::bit_width(tau_))) {
  const Phase phase(context, "synchronizing set");
  const uint64_t candidates = saturating_subtract(text.size() + 1, 2 * tau_);
  const uint64_t piece = SampleScanner::tile_size(tau_) * std::clamp<uint64_t>(tau_ / 4, 16, 128);
  // Pieces are scanned in rounds, so that the set is never held twice and its memory is checked early.
  const uint64_t round = std::min<uint64_t>(divide_up(candidates, piece), 8 * context.threads);
  std::vector<SampleScanner> scanners(round, SampleScanner(text, sampling));
  for (uint64_t begin = 0; begin < candidates; begin += round * piece) {
    context.poll();
    const size_t pieces = std::min(round, divide_up(candidates - begin, piece));
    parallel_for(context, pieces, [&](size_t i) {
      scanners[i].scan(begin + (i * piece), std::min(candidates, begin + ((i + 1) * piece)));
    });
    size_t filled = size();
    uint64_t total = filled;
    for (size_t i = 0; i < pieces; ++i) total += scanners[i].positions().size();
    if (total > max_samples) {
      throw Error(ErrorCode::misuse, "the synchronizing set passes 2^32 positions; use a larger tau");
    }
    // The set takes 14 bytes a sample: a position, a fingerprint and a share of the table of successors.
    require_memory(context, total * std::max<uint64_t>(bytes_per_sample, 14),
                   "the synchronizing set of this text", "use a larger tau");
    positions_.resize(total);
    fingerprints_.resize(total);
    for (size_t i = 0; i < pieces; ++i) {
      std::ranges::copy(scanners[i].positions(), positions_.begin() + filled);
      std::ranges::copy(scanners[i].fingerprints(), fingerprints_.begin() + filled);
      filled += scanners[i].positions().size();
    }
  }

  block_successors_.resize((text_size_ >> block_bits_) + 2);
  for (const uint64_t position : positions_) ++block_successors_[(position >> block_bits_) + 1];
  std::partial_sum(block_successors_.begin(), block_successors_.end(), block_successors_.begin());
}

size_t SynchronizingSet::successor(uint64_t position) const {
  const uint64_t block = position >> block_bits_;
  const uint64_t* const found = std::lower_bound(positions_.begin() + block_successors_[block],
                                                 positions_.begin() + block_successors_[block + 1], position);
  return static_cast<size_t>(found - positions_.begin());
}

}  // namespace refrain
