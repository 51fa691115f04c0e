#include "compressors/longrange/copy_spool.hpp"

#include <algorithm>
#include <utility>

namespace refrain::longrange {

uint64_t CopySpool::size() const {
  const std::scoped_lock lock(mutex_);
  return chunks_.size() * chunk_size_;
}

CopySpool::Chunk CopySpool::chunk_at(uint64_t number) const {
  const std::scoped_lock lock(mutex_);
  return chunks_.at(number);
}

// A chunk is written whole once reading it back would take too many steps. That also ends the chain
// for the chunks that repeat it.
CopySpool::Chunk CopySpool::plan(std::span<const Repeat> repeats) const {
  constexpr uint64_t max_pieces = 1024;
  const Chunk whole{.file_offset = file_.size()};
  uint64_t pieces = 1 + (2 * repeats.size());
  uint64_t covered = 0;
  uint16_t depth = 0;
  for (const Repeat& repeat : repeats) {
    const Chunk first = chunk_at(repeat.source / chunk_size_);
    const Chunk last = chunk_at((repeat.source + repeat.length - 1) / chunk_size_);
    depth = std::max({depth, first.depth, last.depth});
    pieces += uint64_t{std::max(first.pieces, last.pieces)} * repeat.length / chunk_size_;
    covered += repeat.length;
  }
  if (depth == max_depth || pieces > max_pieces || covered < chunk_size_ / 2) return whole;
  return {.file_offset = whole.file_offset,
          .repeat_count = static_cast<uint32_t>(repeats.size()),
          .depth = static_cast<uint16_t>(depth + 1),
          .pieces = static_cast<uint16_t>(pieces)};
}

void CopySpool::append(Bytes chunk, std::span<const Repeat> repeats) {
  const Chunk planned = plan(repeats);
  if (planned.repeat_count == 0) {
    file_.write(chunk);
  } else {
    Buffer kept;
    kept.write({reinterpret_cast<const uint8_t*>(repeats.data()), repeats.size_bytes()});
    size_t position = 0;
    for (const Repeat& repeat : repeats) {
      kept.write(chunk.subspan(position, repeat.start - position));
      position = repeat.start + repeat.length;
    }
    kept.write(chunk.subspan(position));
    file_.write(kept.bytes());
  }
  const std::scoped_lock lock(mutex_);
  chunks_.push_back(planned);
}

std::span<const Repeat> CopySpool::repeats_of(uint64_t number, const Chunk& chunk) {
  if (chunk.repeat_count == 0) return {};
  LoadedRepeats& loaded = loaded_.at(chunk.depth);
  if (loaded.number != number) {
    loaded.number = unlimited;
    loaded.repeats.resize(chunk.repeat_count);
    file_.read_at(chunk.file_offset,
                  {reinterpret_cast<uint8_t*>(loaded.repeats.data()), chunk.repeat_count * sizeof(Repeat)});
    loaded.number = number;
  }
  return loaded.repeats;
}

void CopySpool::read_in_chunk(uint64_t number, size_t start, MutableBytes out) {
  const Chunk chunk = chunk_at(number);
  // Where the chunk would start in the file if the repeats so far had been written too.
  uint64_t base = chunk.file_offset + (chunk.repeat_count * sizeof(Repeat));
  const auto take_up_to = [&](size_t end) {
    const MutableBytes part = out.first(std::min(out.size(), saturating_subtract(end, start)));
    out = out.subspan(part.size());
    return std::pair(std::exchange(start, start + part.size()), part);
  };
  for (const Repeat& repeat : repeats_of(number, chunk)) {
    if (const auto [from, part] = take_up_to(repeat.start); !part.empty()) file_.read_at(base + from, part);
    if (const auto [from, part] = take_up_to(repeat.start + repeat.length); !part.empty())
      read_at(repeat.source + (from - repeat.start), part);
    if (out.empty()) return;
    base -= repeat.length;
  }
  file_.read_at(base + start, out);
}

void CopySpool::read_at(uint64_t offset, MutableBytes out) {
  while (!out.empty()) {
    const size_t start = offset % chunk_size_;
    const size_t count = std::min(out.size(), chunk_size_ - start);
    read_in_chunk(offset / chunk_size_, start, out.first(count));
    offset += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain::longrange
