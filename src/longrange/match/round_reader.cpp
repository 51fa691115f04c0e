#include "longrange/match/round_reader.hpp"

#include "runtime/parallel.hpp"

namespace refrain::longrange {

RoundReader::RoundReader(Source& in, const Replay& replay, ChunkFilterer filterer, uint64_t digest_memory,
                         const Context& context)
    : in_(in), replay_(replay), filterer_(filterer), context_(context) {
  if (replay.file != nullptr)
    reread_ = std::make_unique<CheckedSource>(*replay.file, "the input", digest_memory);
  replay_.file = reread_.get();
}

// In as few calls as the ring allows, since a file shares a large read among the threads.
uint64_t RoundReader::fill(const History& history, uint64_t position, uint64_t size) {
  uint64_t done = 0;
  while (done < size && !at_end_) {
    const MutableBytes rest = history.ring_at(position + done);
    const MutableBytes room = rest.first(std::min(rest.size(), size - done));
    const size_t got = in_.fill(room);
    done += got;
    at_end_ = got < room.size();
  }
  return done;
}

std::vector<FilteredChunk> RoundReader::read(History& history, uint64_t first, size_t count) {
  const Phase phase(context_, "read");
  const uint64_t size = fill(history, history.position_of(first), count * chunk_size);
  const auto bytes_of_chunk = [&](size_t i) {
    return history.chunk(first + i).first(std::min(chunk_size, size - (i * chunk_size)));
  };
  std::vector<FilteredChunk> chunks(divide_up(size, chunk_size));
  std::vector<std::vector<x86::CodeRegion>> code(chunks.size());
  for (size_t i = 0; i < chunks.size(); ++i) code[i] = filterer_.find_code(bytes_of_chunk(i));
  std::vector<Buffer> digests(chunks.size());
  parallel_for(context_, chunks.size(), [&](size_t i) {
    if (reread_) digests[i] = CheckedSource::page_digests(bytes_of_chunk(i));
    chunks[i] = filterer_.apply(bytes_of_chunk(i), history.position_of(first + i), code[i]);
  });
  for (size_t i = 0; i < chunks.size(); ++i, replay_.offset += chunk_size) {
    if (reread_) reread_->record(bytes_of_chunk(i).size(), digests[i].bytes());
    history.complete(bytes_of_chunk(i).size(), chunks[i].filter ? Replay() : replay_);
  }
  return chunks;
}

}  // namespace refrain::longrange
