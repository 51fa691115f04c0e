#include "longrange/match/sampler.hpp"

#include <algorithm>

#include "io/golden_ratio.hpp"

namespace refrain::longrange {
namespace {

// A poor hash costs only compression, since every candidate is compared with the data.
constexpr uint64_t second_multiplier = 0xD6E8FEB86659FD93;

uint64_t folded_product(uint64_t a, uint64_t b) {
  const __uint128_t product = __uint128_t{a ^ golden_multiplier} * (b ^ second_multiplier);
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

// Takes the words from both ends towards the middle, where they may overlap.
uint64_t hash_bytes(Bytes window) {
  uint64_t hash = 0;
  for (size_t i = 0; 2 * i < window.size(); i += 8)
    hash = folded_product(load<uint64_t>(window, i) + hash, load<uint64_t>(window, window.size() - 8 - i));
  return hash;
}

// The other strand exchanges the two ends, which are therefore put in order.
uint64_t hash_bases(Bytes window) {
  const auto sixteen_bases = [&](size_t outer, size_t inner) {
    return (load<uint64_t>(window, outer) & simd::base_bits) |
           ((load<uint64_t>(window, inner) & simd::base_bits) << 4);
  };
  const size_t last = window.size() - 8;
  const size_t second = std::min<size_t>(8, last);
  const uint64_t front = sixteen_bases(0, second);
  const uint64_t back = __builtin_bswap64(sixteen_bases(last, last - second)) ^ simd::complement_bits ^
                        (simd::complement_bits << 4);
  return folded_product(folded_product(std::min(front, back), 0), std::max(front, back));
}

}  // namespace

std::span<const Sample> Sampler::sample(Bytes text, uint64_t position, uint64_t spacing) {
  if (text.size() < window_) return {};
  starts_.resize(std::max(starts_.size(), text.size()));
  const size_t count =
      simd::find_anchors(text, window_, strands_, static_cast<uint32_t>(UINT32_MAX / spacing), starts_);
  samples_.resize(std::max(samples_.size(), count));
  const std::span samples = std::span(samples_).first(count);
  const auto hash_all = [&, window = window_, starts = std::span(starts_)](const auto& hash) {
    for (size_t i = 0; i < count; ++i)
      samples[i] = {.position = position + starts[i], .hash = hash(text.subspan(starts[i], window))};
  };
  strands_ == simd::Strands::one ? hash_all(hash_bytes) : hash_all(hash_bases);
  return samples;
}

}  // namespace refrain::longrange
