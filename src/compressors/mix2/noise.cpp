#include "compressors/mix2/noise.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include "compressors/adaptive/data_kind.hpp"
#include "io/golden_ratio.hpp"

namespace refrain::mix2 {
namespace {

// Part of the format: a run of noise is a whole number of cells.
constexpr size_t noise_cell = 4 * KiB;

// Clears the flags of cells that share eight bytes with another flagged place. One position in 256 is
// looked at, chosen by its content, so a repeat of a kilobyte is almost sure to be seen.
void unflag_repeats(Bytes plain, std::vector<bool>& noisy) {
  std::vector<std::pair<uint64_t, size_t>> anchors;
  for (size_t cell = 0; cell < noisy.size(); ++cell) {
    // Four times the expected number. It bounds the memory, whatever the data.
    const size_t most = anchors.size() + (noise_cell / 64);
    for (size_t i = 0; noisy[cell] && i + 8 <= noise_cell && anchors.size() < most; ++i) {
      const auto word = load<uint64_t>(plain, (cell * noise_cell) + i);
      if (word * golden_multiplier >> 56 == 0) anchors.emplace_back(word, cell);
    }
    // Noise has 16 anchors on average. A cell with none has few distinct words, as a short period has.
    if (anchors.size() + (noise_cell / 64) == most) noisy[cell] = false;
  }
  std::ranges::sort(anchors);
  for (size_t i = 1; i < anchors.size(); ++i) {
    if (anchors[i - 1].first != anchors[i].first) continue;
    noisy[anchors[i - 1].second] = false;
    noisy[anchors[i].second] = false;
  }
}

}  // namespace

Noise Noise::find(Bytes plain) {
  std::vector<bool> noisy(plain.size() / noise_cell);
  for (size_t cell = 0; cell < noisy.size(); ++cell)
    noisy[cell] = looks_random(plain.subspan(cell * noise_cell, noise_cell));
  unflag_repeats(plain, noisy);
  Noise noise;
  for (auto start = std::find(noisy.begin(), noisy.end(), true); start != noisy.end();) {
    const auto end = std::find(start, noisy.end(), false);
    const size_t offset = static_cast<size_t>(start - noisy.begin()) * noise_cell;
    noise.runs_.push_back(
        {.offset = offset, .bytes = plain.subspan(offset, static_cast<size_t>(end - start) * noise_cell)});
    start = std::find(end, noisy.end(), true);
  }
  return noise;
}

Noise Noise::read(Cursor& in, size_t size) {
  Noise noise;
  const size_t cells = size / noise_cell;
  for (size_t cell = 0;;) {
    const size_t length = in.varint(cells - cell);
    if (length == 0) return noise;
    cell += in.varint(cells - cell - length);
    noise.runs_.push_back({.offset = cell * noise_cell, .bytes = in.take(length * noise_cell)});
    cell += length;
  }
}

void Noise::write(Sink& out) const {
  size_t end = 0;
  for (const Run& run : runs_) {
    write_varint(out, run.bytes.size() / noise_cell);
    write_varint(out, (run.offset - std::exchange(end, run.end())) / noise_cell);
    out.write(run.bytes);
  }
  write_varint(out, 0);
}

size_t Noise::signal_before(size_t count) const {
  size_t signal = count;
  for (const Run& run : runs_) signal -= std::min(run.bytes.size(), saturating_subtract(count, run.offset));
  return signal;
}

Bytes Noise::remove_from(Bytes plain, Buffer& storage) const {
  if (runs_.empty()) return plain;
  storage.reserve(signal_before(plain.size()));
  size_t end = 0;
  for (const Run& run : runs_) {
    storage.write(plain.subspan(end, run.offset - end));
    end = run.end();
  }
  storage.write(plain.subspan(end));
  return storage.bytes();
}

void Noise::restore_in(MutableBytes plain) const {
  // From the end, so that no signal is overwritten before it has moved.
  size_t signal = signal_before(plain.size());
  for (const Run& run : std::views::reverse(runs_)) {
    const size_t following = plain.size() - run.end();
    signal -= following;
    std::ranges::copy_backward(plain.subspan(signal, following), plain.end());
    copy_bytes(run.bytes, plain.subspan(run.offset));
    plain = plain.first(run.offset);
  }
}

}  // namespace refrain::mix2
