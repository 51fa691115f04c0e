#include "longrange/decode/old_data.hpp"

#include <algorithm>
#include <utility>

namespace refrain::longrange {

uint64_t OldData::size() const {
  const std::scoped_lock lock(mutex_);
  return chunks_.size() * chunk_size;
}

OldData::Chunk OldData::chunk_at(uint64_t number) const {
  const std::scoped_lock lock(mutex_);
  return chunks_.at(number);
}

bool OldData::has(Extent range) const {
  for (uint64_t offset = range.offset; offset < range.end();) {
    const Extent piece{.offset = offset,
                       .size = std::min(range.end() - offset, chunk_size - (offset % chunk_size))};
    const Chunk::Kept kept = chunk_at(offset / chunk_size).kept;
    if (kept != Chunk::Kept::all &&
        (kept == Chunk::Kept::nothing || !far_ || far_->first_run(piece) != piece))
      return false;
    offset = piece.end();
  }
  return true;
}

// What need not be written of the next chunk: the bytes that no far copy reads, and the repeats of what is
// kept.
std::vector<Repeat> OldData::left_out(const Chunk& chunk, std::span<const Repeat> repeats) const {
  const uint64_t start = size();
  std::vector<Repeat> list;
  const auto add = [&](uint64_t begin, uint64_t end, uint64_t source) {
    list.push_back({.start = static_cast<uint32_t>(begin),
                    .length = static_cast<uint32_t>(end - begin),
                    .source = source});
  };
  for (uint64_t done = 0; done < chunk.size;) {
    Extent run{.offset = start + done, .size = chunk.size - done};
    if (far_ && chunk.kept == Chunk::Kept::far_sources) run = far_->first_run(run);
    run.offset -= start;
    if (run.offset > done) add(done, run.offset, nowhere);
    for (; !repeats.empty() && repeats.front().start < run.end(); repeats = repeats.subspan(1)) {
      const Repeat& repeat = repeats.front();
      const uint64_t begin = std::max<uint64_t>(repeat.start, run.offset);
      const uint64_t end = std::min<uint64_t>(repeat.start + repeat.length, run.end());
      const uint64_t source = repeat.source + (begin - repeat.start);
      if (end >= begin + min_repeat && has({.offset = source, .size = end - begin})) add(begin, end, source);
      if (repeat.start + repeat.length > run.end()) break;
    }
    done = run.end();
  }
  return list;
}

// Returns false if reading the chunk back would take too many steps, or save too little. Its bytes are then
// written, which also ends the chain for the chunks that repeat it.
bool OldData::rate_repeats(Chunk& chunk, std::span<const Repeat> repeats) const {
  // One system call for each kilobyte takes about as long as compressing it.
  constexpr uint64_t max_pieces = 1024;
  uint64_t pieces = 1 + (2 * repeats.size());
  uint64_t covered = 0;
  uint16_t depth = 0;
  for (const Repeat& repeat : repeats) {
    covered += repeat.length;
    if (repeat.source == nowhere) continue;
    const Chunk first = chunk_at(repeat.source / chunk_size);
    const Chunk last = chunk_at((repeat.source + repeat.length - 1) / chunk_size);
    depth = std::max({depth, first.depth, last.depth});
    pieces += uint64_t{std::max(first.pieces, last.pieces)} * repeat.length / chunk_size;
  }
  if (depth == max_depth || pieces > max_pieces || covered <= chunk.size / 2) return false;
  chunk.depth = static_cast<uint16_t>(depth + 1);
  chunk.pieces = static_cast<uint16_t>(pieces);
  return true;
}

bool OldData::has_room(uint64_t size) {
  if (spool_failure_) return false;
  if (spool_.size() + size <= memory_) return true;
  if (!spool_limit_) {
    const uint64_t space = File::temporary_space();
    // Without any, the spool has its own limit.
    spool_limit_ = space > 0 ? spool_.size() + (space / 2) : unlimited;
  }
  return spool_.size() + size <= *spool_limit_;
}

OldData::Chunk OldData::spool(Bytes bytes, std::span<const Repeat> repeats, bool whole) {
  Chunk chunk{.file = &spool_,
              .file_offset = spool_.size(),
              .size = static_cast<uint32_t>(bytes.size()),
              .kept = far_ && !whole ? Chunk::Kept::far_sources : Chunk::Kept::all};
  std::vector<Repeat> list = left_out(chunk, repeats);
  if (!rate_repeats(chunk, list)) list = left_out(chunk, {});
  if (list.size() == 1 && list[0].source == nowhere && list[0].length == chunk.size)
    return {.kept = chunk.kept};
  chunk.repeat_count = static_cast<uint32_t>(list.size());
  Buffer gathered;
  if (!list.empty()) {
    gathered.write({reinterpret_cast<const uint8_t*>(list.data()), list.size() * sizeof(Repeat)});
    size_t position = 0;
    for (const Repeat& repeat : list) {
      gathered.write(bytes.subspan(position, repeat.start - position));
      position = repeat.start + repeat.length;
    }
    gathered.write(bytes.subspan(position));
    bytes = gathered.bytes();
  }
  try {
    if (bytes.empty()) return chunk;
    if (!has_room(bytes.size())) return {.kept = Chunk::Kept::nothing};
    spool_.write(bytes);
    return chunk;
  } catch (const SystemError&) {
    // It matters only if a copy needs the chunk, and cannot be traced.
    const std::scoped_lock lock(mutex_);
    spool_failure_ = std::current_exception();
    return {.kept = Chunk::Kept::nothing};
  }
}

void OldData::append(Bytes chunk, const Replay& replay, std::span<const Repeat> repeats, bool whole) {
  const bool is_replayed = replay.file != nullptr &&
                           (!replay.holds || replay.holds({.offset = replay.offset, .size = chunk.size()}));
  const Chunk kept = is_replayed ? Chunk{.file = replay.file,
                                         .file_offset = replay.offset,
                                         .size = static_cast<uint32_t>(chunk.size())}
                                 : spool(chunk, repeats, whole);
  const std::scoped_lock lock(mutex_);
  chunks_.push_back(kept);
}

std::span<const Repeat> OldData::Reader::repeats_of(uint64_t number, const Chunk& chunk) {
  if (chunk.repeat_count == 0) return {};
  LoadedRepeats& loaded = loaded_.at(chunk.depth);
  if (loaded.number != number) {
    loaded.number = unlimited;
    loaded.repeats.resize(chunk.repeat_count);
    chunk.file->read_at(chunk.file_offset, {reinterpret_cast<uint8_t*>(loaded.repeats.data()),
                                            chunk.repeat_count * sizeof(Repeat)});
    loaded.number = number;
  }
  return loaded.repeats;
}

void OldData::Reader::read_in_chunk(uint64_t number, size_t start, MutableBytes out) {
  const Chunk chunk = old_.chunk_at(number);
  if (chunk.kept == Chunk::Kept::nothing) {
    const std::scoped_lock lock(old_.mutex_);
    if (old_.spool_failure_) std::rethrow_exception(old_.spool_failure_);
    throw Error(ErrorCode::io, "the archive copies old data, for which TMPDIR had no room");
  }
  const size_t stored = std::min(out.size(), saturating_subtract(chunk.size, start));
  std::ranges::fill(out.subspan(stored), 0);
  out = out.first(stored);
  // Where the chunk would start in the file if the repeats so far had been written too.
  uint64_t base = chunk.file_offset + (chunk.repeat_count * sizeof(Repeat));
  const auto take_up_to = [&](size_t end) {
    const MutableBytes part = out.first(std::min(out.size(), saturating_subtract(end, start)));
    out = out.subspan(part.size());
    return std::pair(std::exchange(start, start + part.size()), part);
  };
  for (const Repeat& repeat : repeats_of(number, chunk)) {
    if (const auto [from, part] = take_up_to(repeat.start); !part.empty())
      chunk.file->read_at(base + from, part);
    if (const auto [from, part] = take_up_to(repeat.start + repeat.length);
        !part.empty() && repeat.source != nowhere)
      read_at(repeat.source + (from - repeat.start), part);
    if (out.empty()) return;
    base -= repeat.length;
  }
  if (!out.empty()) chunk.file->read_at(base + start, out);
}

void OldData::Reader::read_at(uint64_t offset, MutableBytes out) {
  while (!out.empty()) {
    const size_t start = offset % chunk_size;
    const size_t count = std::min(out.size(), chunk_size - start);
    read_in_chunk(offset / chunk_size, start, out.first(count));
    offset += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain::longrange
