// Picks positions by the bytes at them alone, so that two copies of the same data are sampled at the
// same places however far apart they lie. A sparser sampling picks a subset of a denser one.
#pragma once

#include <span>
#include <vector>

#include "simd/anchors.hpp"

namespace refrain::longrange {

struct Sample {
  uint64_t position;
  /// Of the window that starts there.
  uint64_t hash;
};

class Sampler {
 public:
  static constexpr size_t max_starts = 8 * KiB;

  /// With `dna`, a window and its reverse complement are picked and hashed alike.
  Sampler(size_t window, bool dna)
      : window_(window), strands_(dna ? simd::Strands::both : simd::Strands::one) {}

  /// About one in `spacing` of the windows of `text`, which has at most max_starts of them and begins
  /// at `position`. The result lasts until the next call.
  std::span<const Sample> sample(Bytes text, uint64_t position, uint64_t spacing);

 private:
  size_t window_;
  simd::Strands strands_;
  std::vector<uint32_t> starts_;
  std::vector<Sample> samples_;
};

}  // namespace refrain::longrange
