#include "compressors/sss/gap_index.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "io/golden_ratio.hpp"

namespace refrain::sss {
namespace {

using PatternLengths = std::array<size_t, GapIndex::length_count>;
// Eight words, the most that find_slots() hashes.
constexpr size_t longest_pattern = 64;

// How many different bytes make up nine tenths of the gaps, judged from a sample of them.
size_t common_symbols(Bytes text, std::span<const Stretch> gaps, uint64_t gap_size) {
  // About 16,000 samples are plenty for 256 counters. An odd stride avoids locking onto aligned records.
  const uint64_t stride = (gap_size >> 14) | 1;
  std::array<uint64_t, 256> counts{};
  uint64_t skip = 0;
  for (const Stretch& gap : gaps) {
    for (; skip < gap.size(); skip += stride) ++counts[text[gap.begin + skip]];
    skip -= gap.size();
  }
  std::ranges::sort(counts, std::greater());
  const uint64_t total = std::reduce(counts.begin(), counts.end());
  size_t symbols = 0;
  for (uint64_t seen = 0; 10 * seen < 9 * total; ++symbols) seen += counts[symbols];
  return symbols;
}

// With fewer symbols, a pattern must be longer to be rare. The cases are very short runs, DNA, text and
// binary data.
PatternLengths pattern_lengths(size_t symbols) {
  if (symbols <= 2) return {6, 22, 36, 60};
  if (symbols <= 6) return {5, 9, 11, 20};
  if (symbols <= 64) return {3, 6, 11, 24};
  return {2, 3, 6, 12};
}

// Writes the slot of each window of `text`, and starts to fetch it.
template <size_t words>
void find_slots(Bytes text, size_t length, uint32_t mask, std::span<const uint32_t> table,
                std::span<uint32_t> slots) {
  const uint64_t last_bytes = ~uint64_t{0} >> (8 * ((8 * words) - length));
  for (size_t i = 0; i < slots.size(); ++i) {
    uint64_t hash = (load<uint64_t>(text, i + (8 * (words - 1))) & last_bytes) * golden_multiplier;
    for (size_t word = 0; word + 1 < words; ++word)
      hash = (std::rotl(hash, 32) + load<uint64_t>(text, i + (8 * word))) * golden_multiplier;
    slots[i] = static_cast<uint32_t>((((hash >> 32) & mask) * table.size()) >> 32);
    __builtin_prefetch(&table[slots[i]], 1);
  }
}

}  // namespace

uint64_t GapIndex::memory(uint64_t text_size, uint64_t gap_size) {
  // As in the thesis (4.4.1), the tables grow with the gaps. Small gaps get more for each byte, as long as
  // the tables stay small compared with the text.
  const uint64_t generous = std::min(16 * gap_size, std::max(4 * MiB, std::min(4 * gap_size, text_size / 7)));
  return std::clamp(gap_size * 3 / 10, generous, std::max(generous, 16 * GiB)) + KiB;
}

GapIndex::GapIndex(Bytes text, std::span<const Stretch> gaps, uint32_t hash_mask)
    : text_(text), hash_mask_(hash_mask) {
  uint64_t gap_size = 0;
  for (const Stretch& gap : gaps) gap_size += gap.size();
  slots_.resize(memory(text.size(), gap_size) / sizeof(uint32_t));
  const size_t symbols = common_symbols(text, gaps, gap_size);
  const PatternLengths lengths = pattern_lengths(symbols);
  std::span<uint32_t> rest = slots_.span();
  for (size_t i = 0; i < length_count; ++i) {
    // A table needs only about four slots for each likely pattern. Tables of longer patterns share what is
    // left.
    uint64_t patterns = 4;
    for (size_t k = 0; k < lengths[i] && patterns < 4 * GiB; ++k) patterns *= std::max<size_t>(symbols, 4);
    const size_t size =
        std::min({std::max(patterns, 64 * KiB), rest.size() / (length_count - i), (4 * GiB) - 1});
    tables_[i] = {lengths[i], rest.first(size)};
    rest = rest.subspan(size);
  }
}

void GapIndex::advance(size_t length_number, std::span<const Stretch> pieces, std::span<uint32_t> distances) {
  const size_t length = tables_[length_number].length;
  const std::span<uint32_t> table = tables_[length_number].slots;
  constexpr std::array finders = {find_slots<1>, find_slots<2>, find_slots<3>, find_slots<4>,
                                  find_slots<5>, find_slots<6>, find_slots<7>, find_slots<8>};
  // Positions are handled in steps. A step's slot numbers are stored in the output, and are replaced with the
  // answers one step later, when the prefetched slots have arrived.
  constexpr uint64_t step = 64;
  std::span<uint32_t> waiting;
  uint32_t position = 0;
  const auto answer_waiting = [&] {
    uint32_t next = position;
    for (uint32_t& entry : waiting) {
      entry = next - std::exchange(table[entry], next);
      ++next;
    }
  };
  std::array<uint8_t, step + longest_pattern> padded{};
  for (const Stretch& piece : pieces) {
    for (uint64_t begin = piece.begin; begin < piece.end; begin += step) {
      Bytes bytes = text_.subspan(begin);
      if (bytes.size() < padded.size()) {
        std::ranges::fill(std::ranges::copy(bytes, padded.begin()).out, padded.end(), 0);
        bytes = padded;
      }
      const std::span<uint32_t> slots = distances.first(std::min(step, piece.end - begin));
      distances = distances.subspan(slots.size());
      finders[(length - 1) / 8](bytes, length, hash_mask_, table, slots);
      answer_waiting();
      waiting = slots;
      position = static_cast<uint32_t>(begin);
    }
  }
  answer_waiting();
}

}  // namespace refrain::sss
