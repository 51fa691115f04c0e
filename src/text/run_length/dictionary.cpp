#include "text/run_length/dictionary.hpp"

#include <algorithm>

namespace refrain {

ContextDictionary::ContextDictionary(const Segments& segments)
    : segments_(segments), entries_(segments.all().size()) {
  const std::span<const Segment> all = segments.all();
  size_t count = 0;
  for (uint32_t i = 0; i < all.size(); ++i) {
    if (segments.shortest_new_context(i) <= all[i].length)
      entries_[count++] = {.end = all[i].end, .segment = i};
  }
  entries_.resize(count);
  std::ranges::sort(entries_, {}, &Entry::end);
  // Segments that overlap in the text do so here too.
  uint64_t previous_end = 0;
  for (Entry& entry : entries_) {
    size_ += std::min<uint64_t>(all[entry.segment].length, entry.end - previous_end);
    if (entry.end - previous_end >= all[entry.segment].length) ++stretches_;
    previous_end = std::exchange(entry.end, size_);
  }
  // The last segment ends in the sentinel.
  --size_;
}

LargeArray<uint8_t> ContextDictionary::spell() const {
  LargeArray<uint8_t> bytes(size_);
  uint64_t filled = 0;
  for (const Entry& entry : entries_) {
    const Segment& segment = segments_.all()[entry.segment];
    const uint64_t added = std::min(entry.end, size_) - filled;
    copy_bytes(segments_.text().subspan(segment.end - (entry.end - filled), added),
               bytes.span().subspan(filled));
    filled += added;
  }
  return bytes;
}

void ContextDictionary::mark_contexts() {
  marks_.resize(divide_up(size_, 64));
  for (const Entry& entry : entries_) {
    const uint64_t first = entry.end - segments_.all()[entry.segment].length;
    const uint64_t last = entry.end - segments_.shortest_new_context(entry.segment);
    marks_[first / 64].starts_entry |= uint64_t{1} << (first % 64);
    for (uint64_t position = first; position <= last; ++position) {
      marks_[position / 64].starts_context |= uint64_t{1} << (position % 64);
    }
  }
  uint64_t earlier = 0;
  for (Marks& marks : marks_) {
    marks.earlier_entries =
        std::exchange(earlier, earlier + static_cast<uint64_t>(std::popcount(marks.starts_entry)));
  }
}

// In three loops, so that the cache misses of each step overlap.
void ContextDictionary::find_contexts(std::span<const uint64_t> positions,
                                      std::vector<SegmentSuffix>& found) const {
  for (const uint64_t position : positions) __builtin_prefetch(&marks_[position / 64]);
  found.resize(positions.size());
  size_t count = 0;
  for (const uint64_t position : positions) {
    const Marks& marks = marks_[position / 64];
    const auto started = static_cast<uint64_t>(std::popcount(marks.starts_entry << (63 - (position % 64))));
    // Until the next loop: the entry, and the low bits of the position.
    found[count] = {static_cast<uint32_t>(marks.earlier_entries + started - 1),
                    static_cast<uint32_t>(position)};
    __builtin_prefetch(&entries_[found[count].segment]);
    count += (marks.starts_context >> (position % 64)) & 1;
  }
  found.resize(count);
  for (SegmentSuffix& context : found) {
    const Entry& entry = entries_[context.segment];
    context = {.segment = entry.segment, .length = static_cast<uint32_t>(entry.end) - context.length};
    __builtin_prefetch(&segments_.all()[entry.segment]);
  }
}

}  // namespace refrain
