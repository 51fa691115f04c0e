#include "longrange/decode/history_reader.hpp"

#include <algorithm>

namespace refrain::longrange {
namespace {

// In pages. The system call then takes a sixth of the time, and more would be wasted past the end of a copy.
constexpr size_t max_read_ahead = 4;
// For the other buffers of the reader's thread, above all its samplers.
constexpr uint64_t kept_for_thread = 384 * KiB;

}  // namespace

HistoryReader::HistoryReader(const History& history, size_t readers, size_t max_cache_size)
    : history_(history),
      old_(history.old()),
      cache_size_(std::clamp<size_t>(
                      saturating_subtract(
                          (History::readers_memory(history.ring_size()) - OldData::least_memory) / readers,
                          kept_for_thread) /
                          page_size,
                      max_read_ahead, max_cache_size / page_size) *
                  page_size) {}

HistoryReader::Place HistoryReader::locate(uint64_t position) {
  const uint64_t start = history_.position_of(0);
  if (position < start) return {.file = *history_.reference(), .offset = position, .file_end = start};
  return {.file = old_, .offset = position - start, .file_end = history_.extent_of(position).second - start};
}

Bytes HistoryReader::page_at(uint64_t position) {
  if (slots_.empty()) {
    cache_.resize(cache_size_);
    slots_.resize(cache_size_ / page_size);
  }
  const Place place = locate(position);
  const uint64_t page_start = place.offset / page_size * page_size;
  const uint64_t page = (place.offset / page_size) + divide_up(position - place.offset, page_size);
  const size_t slot = page % slots_.size();
  const MutableBytes room = cache_.bytes().subspan(slot * page_size);
  const uint64_t available = place.file_end - page_start;
  if (slots_[slot].page != page) {
    // A long copy asks for page after page, with the sources of other candidates in between.
    const Slot& before = slots_[(slot > 0 ? slot : slots_.size()) - 1];
    const size_t batch =
        before.page + 1 == page ? std::clamp<size_t>(2 * before.batch, 1, max_read_ahead) : 1;
    const size_t size = std::min({batch * page_size, room.size(), available});
    place.file.read_at(page_start, room.first(size));
    for (size_t i = 0; i < divide_up(size, page_size); ++i)
      slots_[slot + i] = {.page = page + i, .batch = batch};
  }
  return room.first(std::min(page_size, available)).subspan(place.offset - page_start);
}

void HistoryReader::serve(Request request) {
  if (!request.reverse) {
    read(request.begin(), request.target);
    return;
  }
  while (!request.empty()) {
    const Bytes bytes = at(request.begin());
    const Request rest = request.take_from(std::min(request.begin() + bytes.size(), request.end));
    deliver(request.target, bytes.first(request.target.size()), true);
    request = rest;
  }
}

void HistoryReader::read(uint64_t position, MutableBytes out) {
  while (!out.empty()) {
    size_t count = 0;
    if (!history_.is_near(position) && out.size() >= 2 * page_size) {
      const Place place = locate(position);
      count = std::min(out.size(), place.file_end - place.offset);
      place.file.read_at(place.offset, out.first(count));
    } else {
      count = copy_some(at(position), out);
    }
    position += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain::longrange
