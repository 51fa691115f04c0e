// A tau-synchronizing set of a text T of n bytes: positions in [0, n - 2 tau], called samples, with
//   consistency: whether i is a sample depends only on T[i, i + 2 tau);
//   density: [i, i + tau) has no sample exactly if T[i, i + 3 tau - 1) has a period of at most tau / 3.
// Position i is taken if the least hash among the non-periodic windows of tau bytes that start in
// [i, i + tau] is that of the first or the last (Nalbach's thesis, 2.7). The thesis asks for distinct
// names of windows; equal windows having equal hashes is enough, since a collision only adds samples.
//
// About 2 n / tau samples, in O(n log tau / lanes) time. The set is the same for any threads and CPU.
#pragma once

#include <limits>

#include "io/pages.hpp"
#include "refrain/context.hpp"

namespace refrain {

struct Sampling {
  /// At least 1. A larger tau takes less memory, but a query compares more bytes. The default is the value
  /// that the thesis found best (5.3.1).
  uint64_t tau = 512;
  /// Tests clear bits here to make hashes collide.
  uint32_t hash_mask = std::numeric_limits<uint32_t>::max();
};

class SynchronizingSet {
 public:
  /// `bytes_per_sample` is the total memory that the caller will need for each sample. It is checked against
  /// the limit as the set grows.
  SynchronizingSet(Bytes text, Sampling sampling, const Context& context, uint64_t bytes_per_sample = 0);

  /// For text without short periods. A period from tau / 3 to tau can give up to three times as many.
  static uint64_t expected_size(uint64_t text_size, uint64_t tau) { return 2 * text_size / tau; }

  [[nodiscard]] uint64_t tau() const { return tau_; }
  [[nodiscard]] size_t size() const { return positions_.size(); }
  [[nodiscard]] std::span<const uint64_t> positions() const { return positions_.span(); }
  /// Samples are numbered in text order.
  [[nodiscard]] uint64_t operator[](size_t sample) const { return positions_[sample]; }
  /// The first sample at or after a position of the text, or size().
  [[nodiscard]] size_t successor(uint64_t position) const;
  /// Where the 2 tau bytes from a sample end; for size(), one past the end of the text. A periodic
  /// stretch without samples ends one byte before this value of its successor.
  [[nodiscard]] uint64_t context_end(size_t sample) const {
    return sample < size() ? positions_[sample] + (2 * tau_) : text_size_ + 1;
  }

  /// A hash of the 2 tau bytes at each sample, until they are taken.
  [[nodiscard]] std::span<const uint32_t> fingerprints() const { return fingerprints_.span(); }
  LargeArray<uint32_t> take_fingerprints() { return std::move(fingerprints_); }

 private:
  uint64_t text_size_;
  uint64_t tau_;
  unsigned block_bits_;
  LargeArray<uint64_t> positions_;
  LargeArray<uint32_t> fingerprints_;
  /// The successor of the start of each block of the text.
  LargeArray<uint32_t> block_successors_;
};

}  // namespace refrain
