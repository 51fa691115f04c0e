// XXH3-64 with the seed 0, in a form that threads can share, for which libxxhash has no interface.
//
// XXH3 keeps eight accumulators. Each block of the input adds a sum to them that depends on the block alone,
// and then they are scrambled. So the sums can be computed in any order, and only the scrambling, a few
// operations for each block, must be done in order. The last block, whole or not, is treated differently.
#pragma once

#include <array>
#include <span>

#include "io/bytes.hpp"

namespace refrain::simd {

class Xxh3 {
 public:
  static constexpr size_t block_size = 1024;
  static constexpr size_t stripe_size = 64;
  using Lanes = std::array<uint64_t, 8>;

  /// Computes the sum of each whole block in `blocks`.
  static void sum_blocks(Bytes blocks, std::span<Lanes> sums);

  /// How many bytes complete the current block. The whole blocks of the next write start after them.
  [[nodiscard]] size_t to_next_block() const { return (0 - size_) % block_size; }
  /// `sums` may give the sums of the whole blocks in `bytes`, which are then not computed again.
  void write(Bytes bytes, std::span<const Lanes> sums = {});
  [[nodiscard]] uint64_t digest() const;

 private:
  [[nodiscard]] size_t held() const { return size_ == 0 ? 0 : block_size - to_next_block(); }

  // The first values are XXH3's primes.
  Lanes accumulators_ = {0xC2B2AE3D,         0x9E3779B185EBCA87, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9,
                         0x85EBCA77C2B2AE63, 0x85EBCA77,         0x27D4EB2F165667C5, 0x9E3779B1};
  // The current block, which may be the last, behind the final stripe of the one before.
  std::array<uint8_t, stripe_size + block_size> latest_{};
  uint64_t size_ = 0;
};

}  // namespace refrain::simd
