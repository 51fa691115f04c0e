#include "compressors/longrange/history.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace refrain::longrange {

History::History(uint64_t ring_size, RandomSource* reference, RandomSource* content)
    : ring_(std::bit_floor(std::max(ring_size, min_ring_size))),
      ring_mask_(ring_.bytes().size() - 1),
      reference_(reference),
      content_(content != nullptr ? content : &spool_),
      repeats_(content != nullptr ? 0 : ring_.bytes().size() / chunk_size),
      start_(reference != nullptr ? reference->size() : 0),
      near_(start_) {}

// Of a ring of N chunks, those from current + 2 - N on count as near: the slot before them may be
// being refilled. A chunk is spooled one step before it stops being near, and not sooner, so that
// data which fits the ring never touches the disk.
void History::retire(uint64_t number) {
  if (repeats_.empty() || number + 3 < repeats_.size()) return;
  const uint64_t oldest = number + 3 - repeats_.size();
  spool_.append(chunk(oldest), std::exchange(repeats_[oldest % repeats_.size()], {}));
}

void History::note_repeat(uint64_t begin, uint64_t end, uint64_t distance) {
  const uint64_t chunk_start = start_ + (current_ * chunk_size);
  const uint64_t from = std::max(begin, chunk_start);
  // A copy that overlaps its source is periodic. Its first period is a source at the end of no chain.
  const uint64_t source = begin - distance + ((from - begin) % distance);
  const uint64_t length = std::min(end - from, saturating_subtract(chunk_start, source));
  if (source < start_ || length < CopySpool::min_repeat) return;
  repeats_[current_ % repeats_.size()].push_back({.start = static_cast<uint32_t>(from - chunk_start),
                                                  .length = static_cast<uint32_t>(length),
                                                  .source = source - start_});
}

void History::set_current(uint64_t number) {
  current_ = number;
  near_ = start_ + saturating_subtract((number + 2) * chunk_size, ring_.bytes().size());
}

History::Place History::locate(uint64_t position) {
  if (position < start_) return {.file = *reference_, .offset = position, .file_end = start_};
  return {.file = *content_, .offset = position - start_, .file_end = near_ - start_};
}

Bytes History::page_at(uint64_t position) {
  constexpr size_t max_read_ahead = 16;
  if (cached_pages_.empty()) {
    cache_.resize(cache_size(ring_.bytes().size()));
    cached_pages_.assign(cache_.bytes().size() / page_size, unlimited);
  }
  const Place place = locate(position);
  const uint64_t page_start = place.offset / page_size * page_size;
  const uint64_t page = (place.offset / page_size) + (position < start_ ? 0 : divide_up(start_, page_size));
  const size_t slot = page & (cached_pages_.size() - 1);
  const MutableBytes room = cache_.bytes().subspan(slot * page_size);
  const uint64_t available = place.file_end - page_start;
  if (cached_pages_[slot] != page) {
    // A long copy asks for page after page.
    read_ahead_ = page == expected_page_ ? std::min(2 * read_ahead_, max_read_ahead) : 1;
    const size_t size = std::min({read_ahead_ * page_size, room.size(), available});
    place.file.read_at(page_start, room.first(size));
    const size_t pages = divide_up(size, page_size);
    for (size_t i = 0; i < pages; ++i) cached_pages_[slot + i] = page + i;
    expected_page_ = page + pages;
  }
  return room.first(std::min(page_size, available)).subspan(place.offset - page_start);
}

void History::read(uint64_t position, MutableBytes out) {
  while (!out.empty()) {
    size_t count = 0;
    if (!is_near(position) && out.size() >= 2 * page_size) {
      const Place place = locate(position);
      count = std::min(out.size(), place.file_end - place.offset);
      place.file.read_at(place.offset, out.first(count));
    } else {
      const Bytes bytes = at(position);
      count = std::min(out.size(), bytes.size());
      copy_bytes(bytes.first(count), out);
    }
    position += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain::longrange
