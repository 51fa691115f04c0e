#include "text/sample_scanner.hpp"

#include "simd/compare.hpp"
#include "simd/windows.hpp"

namespace refrain {
namespace {

// Hashes have 31 bits, so that none equals this and a periodic window is never the least.
constexpr uint32_t periodic_window = std::numeric_limits<uint32_t>::max();

// Vectors that straddle cache lines take twice as long.
std::span<uint32_t> on_cache_line(std::vector<uint32_t>& storage, size_t count) {
  constexpr size_t line = 16;
  if (storage.size() < count + line) storage.resize(count + line);
  const size_t misplaced = reinterpret_cast<uintptr_t>(storage.data()) / sizeof(uint32_t) % line;
  return std::span(storage).subspan(line - misplaced, count);
}

// A quick test for small tau, where there are too many probes to call the vector code for each: the first
// four bytes must occur again within `most` bytes. It compares eight shifts at once.
bool may_have_period(Bytes bytes, size_t most) {
  constexpr uint64_t ones = 0x0101010101010101;
  constexpr size_t compared = 4;
  // From 32 bytes on, the vector code is as quick.
  if (most < compared || most >= 32 || bytes.size() < most + 8 + compared) return true;
  for (size_t shift = 1; shift <= most; shift += 8) {
    uint64_t differences = 0;
    for (size_t i = 0; i < compared; ++i) differences |= load<uint64_t>(bytes, shift + i) ^ (ones * bytes[i]);
    const bool has_zero_byte = ((differences - ones) & ~differences & (ones << 7)) != 0;
    if (has_zero_byte) return true;
  }
  return false;
}

}  // namespace

void SampleScanner::scan(uint64_t begin, uint64_t end) {
  positions_.clear();
  fingerprints_.clear();
  for (; begin < end; begin += tile_size(tau_)) scan_tile(begin, std::min(tile_size(tau_), end - begin));
}

void SampleScanner::scan_tile(uint64_t begin, size_t count) {
  const Bytes tile = text_.subspan(begin, count + (2 * tau_) - 1);
  const size_t windows = count + tau_;
  const std::span<uint32_t> hashes = on_cache_line(hashes_, tile.size() + simd::window_padding);
  const std::span<uint32_t> minima = on_cache_line(minima_, windows + simd::window_padding);
  simd::hash_windows(tile, tau_, mask_, hashes);
  // The next tile arrives while this one is worked on.
  const Bytes ahead = text_.subspan(begin + tile.size());
  for (size_t i = 0; i < std::min(count, ahead.size()); i += 64) __builtin_prefetch(&ahead[i], 0, 2);
  std::ranges::copy(hashes.first(windows), minima.begin());
  mark_periodic_windows(tile, minima);
  simd::minimize_windows(minima, windows, tau_ + 1);
  found_.clear();
  simd::find_at_either_end(minima, hashes, count, tau_, found_);
  for (const uint32_t offset : found_) {
    positions_.push_back(begin + offset);
    fingerprints_.push_back((hashes[offset] * 0x85EBCA6BU) + hashes[offset + tau_]);
  }
}

// Every window of tau bytes holds two whole steps of tau / 3, which show its period if it is short.
void SampleScanner::mark_periodic_windows(Bytes tile, std::span<uint32_t> values) const {
  const size_t step = tau_ / 3;
  if (step == 0) return;
  size_t run_end = 0;
  for (size_t probe = 0; probe + (2 * step) <= tile.size(); probe += step) {
    if (probe + (2 * step) <= run_end || !may_have_period(tile.subspan(probe), step)) continue;
    const size_t period = simd::shift_of_first_half(tile.subspan(probe, 2 * step));
    if (period == 0) continue;
    const size_t run_begin = probe - simd::common_suffix(tile.first(probe), tile.first(probe + period));
    run_end = probe + period + simd::common_prefix(tile.subspan(probe), tile.subspan(probe + period));
    if (run_end - run_begin >= tau_) {
      std::ranges::fill(values.subspan(run_begin, run_end - run_begin - tau_ + 1), periodic_window);
    }
  }
}

}  // namespace refrain
