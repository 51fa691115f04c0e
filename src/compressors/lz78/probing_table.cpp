#include "compressors/lz78/probing_table.hpp"

#include <algorithm>

namespace refrain::lz78 {
namespace {

// The thesis's bound for a table that is expected to last to the end of the text.
constexpr double highest_load = 0.95;
// A hash has 32 bits.
constexpr uint64_t most_slots = uint64_t{1} << 32;

uint64_t entries_at(double load, uint64_t slots) {
  return static_cast<uint64_t>(load * static_cast<double>(slots));
}

}  // namespace

std::vector<Parameter> TablePolicy::parameters() {
  return {
      // At the default, a failed search under linear probing reads fewer than four slots on average.
      {"load", Parameter::Real{0.05, highest_load}, "0.6",
       "the share of used slots at which the table grows"},
      {"fit", Parameter::Flag{}, "false", "size the table for the expected phrases, not as a power of two"}};
}

TablePolicy::Size TablePolicy::next(const Growth& growth, uint64_t slots, uint64_t slot_bytes) const {
  const uint64_t phrases = growth.phrases();
  const uint64_t crowded = entries_at(highest_load, slots);
  // If the text will end soon, allow a higher load instead of doubling, and look again after another
  // sixteenth of the slots. This does not apply when the dictionary limit is reached first, since the table
  // is then reused.
  if (!fit_ && phrases < crowded && growth.ends_within(entries_at((load_ + highest_load) / 2, slots))) {
    return {.slots = slots, .capacity = std::min(crowded, phrases + divide_up(slots, 16))};
  }
  uint64_t wanted = static_cast<uint64_t>(static_cast<double>(growth.wanted()) / load_) + 2;
  if (!fit_) wanted = slots == 0 ? std::bit_ceil(wanted) : std::bit_ceil(slots + 1);
  wanted = std::min({wanted, most_slots, growth.memory() / slot_bytes});
  // Do not grow by less than 1/64: spread() would have to hold too many entries outside the table.
  if (wanted < slots + (slots / 64)) wanted = slots;
  if (entries_at(load_, wanted) > phrases) {
    return {.slots = wanted, .capacity = entries_at(load_, wanted)};
  }
  // Before giving up, use all the memory at the highest load.
  const uint64_t capacity = std::min(entries_at(highest_load, wanted), phrases + divide_up(wanted, 16));
  if (capacity <= phrases) growth.refuse();
  return {.slots = wanted, .capacity = capacity};
}

}  // namespace refrain::lz78
