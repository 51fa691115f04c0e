// Finds the samples of a synchronizing set in a piece of text; see synchronizing_set.hpp for the rule.
#pragma once

#include <algorithm>
#include <vector>

#include "text/synchronizing_set.hpp"

namespace refrain {

/// Works in tiles that stay in the first-level cache.
class SampleScanner {
 public:
  SampleScanner(Bytes text, Sampling sampling)
      : text_(text), tau_(sampling.tau), mask_(sampling.hash_mask >> 1) {}

  // Neighbouring tiles overlap by 2 tau bytes, so a tile of 8 tau limits the repeated work to a quarter.
  static uint64_t tile_size(uint64_t tau) { return std::max<uint64_t>(4096, 8 * tau); }

  /// Finds the samples in [begin, end). Each of these positions must have 2 tau bytes of text.
  void scan(uint64_t begin, uint64_t end);

  [[nodiscard]] const std::vector<uint64_t>& positions() const { return positions_; }
  /// A hash of the 2 tau bytes at each position.
  [[nodiscard]] const std::vector<uint32_t>& fingerprints() const { return fingerprints_; }

 private:
  void scan_tile(uint64_t begin, size_t count);
  void mark_periodic_windows(Bytes tile, std::span<uint32_t> values) const;

  Bytes text_;
  size_t tau_;
  uint32_t mask_;
  std::vector<uint32_t> hashes_, minima_, found_;
  std::vector<uint64_t> positions_;
  std::vector<uint32_t> fingerprints_;
};

}  // namespace refrain
