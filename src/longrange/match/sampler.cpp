#include "longrange/match/sampler.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "io/golden_ratio.hpp"
#include "simd/anchors.hpp"

namespace refrain::longrange {
namespace {

// A poor hash costs only compression, since every candidate is compared with the data.
constexpr uint64_t second_multiplier = 0xD6E8FEB86659FD93;

uint64_t finish_hash(uint64_t hash) {
  hash = (hash ^ (hash >> 32)) * second_multiplier;
  return hash ^ (hash >> 29);
}

uint64_t hash_window(Bytes window) {
  uint64_t hash = load<uint64_t>(window, window.size() - 8);
  for (size_t i = 0; i + 8 < window.size(); i += 8)
    hash = std::rotl(hash * golden_multiplier, 29) + load<uint64_t>(window, i);
  return finish_hash(hash * golden_multiplier);
}

}  // namespace

std::span<const Sample> Sampler::sample(Bytes text, uint64_t position, uint64_t spacing) {
  if (text.size() < window_) return {};
  return std::span(samples_).first(dna_ ? sample_dna(text, position, spacing)
                                        : sample_bytes(text, position, spacing));
}

size_t Sampler::sample_bytes(Bytes text, uint64_t position, uint64_t spacing) {
  const size_t count =
      simd::find_anchors(text, window_, static_cast<uint32_t>(UINT32_MAX / spacing), starts_);
  for (size_t i = 0; i < count; ++i) {
    samples_[i] = {.position = position + starts_[i], .hash = hash_window(text.subspan(starts_[i], window_))};
  }
  return count;
}

// Bits 1 and 2 of a letter tell A, C, T and G apart, and the higher of them flips to complement it.
size_t Sampler::sample_dna(Bytes text, uint64_t position, uint64_t spacing) {
  const uint64_t threshold = unlimited / spacing;
  const uint64_t mask = unlimited >> (64 - (2 * window_));
  const size_t top = 2 * (window_ - 1);
  const std::span samples = samples_;
  uint64_t forward = 0;
  uint64_t reverse = 0;
  const auto roll = [&](uint8_t letter) {
    const uint64_t base = (letter >> 1) & 3U;
    forward = (forward << 2) | base;
    reverse = (reverse >> 2) | ((base ^ 2) << top);
  };
  for (const uint8_t letter : text.first(window_ - 1)) roll(letter);
  size_t count = 0;
  // The picks are first collected as bits. Storing each at once would make the next letter wait for it.
  std::array<uint64_t, 64> hashes;  // NOLINT(*-member-init): filled at once
  for (Bytes rest = text.subspan(window_ - 1); !rest.empty(); position += hashes.size()) {
    const size_t size = std::min(rest.size(), hashes.size());
    uint64_t picked = 0;
    for (size_t i = 0; i < size; ++i) {
      roll(rest[i]);
      hashes[i] = (std::min(forward & mask, reverse) + 1) * golden_multiplier;
      picked = picked + picked + (hashes[i] < threshold ? 1 : 0);
    }
    for (; picked != 0; ++count) {
      const auto from_end = static_cast<size_t>(std::bit_width(picked));
      picked ^= uint64_t{1} << (from_end - 1);
      samples[count] = {.position = position + size - from_end, .hash = finish_hash(hashes[size - from_end])};
    }
    rest = rest.subspan(size);
  }
  return count;
}

}  // namespace refrain::longrange
