#include "longrange/decode/past.hpp"

#include <algorithm>
#include <utility>

namespace refrain::longrange {

void Past::start_over() {
  spooling_ = Spooling::while_possible;
  complete_ = true;
  spool_ = std::make_unique<Spool>(memory);
  chunks_.clear();
}

void Past::drop_spool() {
  for (Chunk& chunk : chunks_) {
    if (chunk.file == spool_.get()) chunk = {.missing = true};
  }
  complete_ = false;
  spool_ = std::make_unique<Spool>(memory);
}

uint64_t Past::size() const {
  const std::scoped_lock lock(mutex_);
  return chunks_.size() * chunk_size;
}

Past::Chunk Past::chunk_at(uint64_t number) const {
  const std::scoped_lock lock(mutex_);
  return chunks_.at(number);
}

// A chunk is written whole once reading it back would take too many steps. That also ends the chain
// for the chunks that repeat it.
Past::Chunk Past::plan(size_t size, std::span<const Repeat> repeats) {
  // One system call for each kilobyte takes about as long as compressing it.
  constexpr uint64_t max_pieces = 1024;
  Chunk planned{.file = spool_.get(), .file_offset = spool_->size(), .size = static_cast<uint32_t>(size)};
  uint64_t pieces = 1 + (2 * repeats.size());
  uint64_t covered = 0;
  uint16_t depth = 0;
  for (const Repeat& repeat : repeats) {
    const Chunk first = chunk_at(repeat.source / chunk_size);
    const Chunk last = chunk_at((repeat.source + repeat.length - 1) / chunk_size);
    if (first.missing || last.missing) return planned;
    depth = std::max({depth, first.depth, last.depth});
    pieces += uint64_t{std::max(first.pieces, last.pieces)} * repeat.length / chunk_size;
    covered += repeat.length;
  }
  if (depth == max_depth || pieces > max_pieces || covered <= size / 2) return planned;
  planned.repeat_count = static_cast<uint32_t>(repeats.size());
  planned.depth = static_cast<uint16_t>(depth + 1);
  planned.pieces = static_cast<uint16_t>(pieces);
  return planned;
}

Past::Chunk Past::spool(Bytes chunk, std::span<const Repeat> repeats) {
  const Chunk planned = plan(chunk.size(), repeats);
  Buffer kept;
  if (planned.repeat_count > 0) {
    kept.write({reinterpret_cast<const uint8_t*>(repeats.data()), repeats.size_bytes()});
    size_t position = 0;
    for (const Repeat& repeat : repeats) {
      kept.write(chunk.subspan(position, repeat.start - position));
      position = repeat.start + repeat.length;
    }
    kept.write(chunk.subspan(position));
  }
  try {
    spool_->write(kept.empty() ? chunk : kept.bytes());
    return planned;
  } catch (const SystemError&) {
    if (spooling_ == Spooling::always) throw;
    spooling_ = Spooling::never;
    return {.missing = true};
  }
}

void Past::append(Bytes chunk, Replay replay, std::span<const Repeat> repeats) {
  if (replay.passage != nullptr && !replay.passage->holds(replay.offset, chunk.size())) replay = {};
  Chunk kept{.file = replay.file, .file_offset = replay.offset, .size = static_cast<uint32_t>(chunk.size())};
  if (replay.file == nullptr) kept = is_spooling() ? spool(chunk, repeats) : Chunk{.missing = true};
  if (kept.missing) complete_ = false;
  const std::scoped_lock lock(mutex_);
  chunks_.push_back(kept);
}

std::span<const Repeat> Past::Reader::repeats_of(uint64_t number, const Chunk& chunk) {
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

void Past::Reader::read_in_chunk(uint64_t number, size_t start, MutableBytes out) {
  const Chunk chunk = past_.chunk_at(number);
  if (chunk.missing) throw Error(ErrorCode::io, "the archive copies old data, for which TMPDIR had no room");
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
    if (const auto [from, part] = take_up_to(repeat.start + repeat.length); !part.empty())
      read_at(repeat.source + (from - repeat.start), part);
    if (out.empty()) return;
    base -= repeat.length;
  }
  if (!out.empty()) chunk.file->read_at(base + start, out);
}

void Past::Reader::read_at(uint64_t offset, MutableBytes out) {
  while (!out.empty()) {
    const size_t start = offset % chunk_size;
    const size_t count = std::min(out.size(), chunk_size - start);
    read_in_chunk(offset / chunk_size, start, out.first(count));
    offset += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain::longrange
