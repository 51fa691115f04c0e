#include "longrange/decode/history.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace refrain::longrange {

History::History(uint64_t ring_size, RandomSource* reference, OldData& old)
    : ring_(std::bit_floor(std::max(ring_size, min_ring_size))),
      ring_mask_(ring_.bytes().size() - 1),
      reference_(reference),
      old_(old),
      slots_(ring_.bytes().size() / chunk_size),
      retired_(old.size() / chunk_size),
      completed_(retired_),
      start_(reference != nullptr ? reference->size() : 0),
      near_(position_of(retired_)) {}

uint64_t History::begin_member() {
  if (completed_ > 0 && is_near(position_of(completed_ - 1)))
    std::ranges::fill(chunk(completed_ - 1).subspan(slot(completed_ - 1).size), 0);
  return completed_;
}

void History::complete(size_t size, Replay replay) {
  slot(completed_).size = size;
  slot(completed_++).replay = std::move(replay);
}

void History::retire_before(uint64_t end, bool whole) {
  for (; retired_ < end; ++retired_) {
    Slot& oldest = slot(retired_);
    old_.append(chunk(retired_).first(oldest.size), oldest.replay, std::exchange(oldest.repeats, {}), whole);
  }
}

void History::note_repeats(uint64_t begin, uint64_t from, uint64_t end, uint64_t distance) {
  for (; from < end; from = extent_of(from).second) {
    const auto [chunk_start, chunk_end] = extent_of(from);
    // A copy that overlaps its source is periodic. Its first period is a source at the end of no chain.
    const uint64_t source = begin - distance + ((from - begin) % distance);
    const uint64_t length =
        std::min(std::min(end, chunk_end) - from, saturating_subtract(chunk_start, source));
    if (source < start_ || length < OldData::min_repeat) continue;
    slot(number_of(from))
        .repeats.push_back({.start = static_cast<uint32_t>(from - chunk_start),
                            .length = static_cast<uint32_t>(length),
                            .source = source - start_});
  }
}

}  // namespace refrain::longrange
