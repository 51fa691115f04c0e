#include "longrange/decode/kept.hpp"

#include "runtime/resources.hpp"

namespace refrain::longrange {
namespace {

// With this and the blocks in flight, the default level stays within 256 MiB on any number of cores.
constexpr uint64_t max_decoding_ring = 128 * MiB;

}  // namespace

uint64_t fixed_decoding_memory(const BlockCodec& codec, uint64_t ring_size) {
  // For each chunk of a batch: the restored chunk, and the parts from which FASTA is joined.
  const uint64_t restoring =
      codec.filters() != Filters::none ? 4 * chunk_size * History::batch_chunks(ring_size) : 0;
  return History::memory(ring_size) + restoring;
}

History& Kept::prepare_history(const BlockCodec& codec, bool can_replay, const Context& context) {
  uint64_t affordable = max_decoding_ring;
  while (affordable > History::min_ring_size &&
         fixed_decoding_memory(codec, affordable) + (2 * codec.largest_decoding_memory()) > context.memory)
    affordable /= 2;
  if (history && history->ring_size() > affordable) release_ring();
  // Reading the output again costs little more than a ring too large for the caches.
  const uint64_t wanted = can_replay ? max_decoding_ring / 2 : max_decoding_ring;
  return history ? *history : history.emplace(std::min(affordable, wanted), context.reference, past);
}

void Kept::release_ring() {
  // Only an addition can miss these chunks, and there may be none.
  const bool spools = past.is_spooling();
  if (spools) past.set_spooling(Past::Spooling::while_possible);
  if (history) history->retire_all();
  // The disk is full, and the coming members may need its room.
  if (spools && !past.is_spooling()) past.drop_spool();
  history.reset();
}

void Kept::skip_chunks(uint64_t count, bool as_zeros, const Context& context) {
  if (count == 0) return;
  require_memory(context, count * Past::chunk_memory, "the record of the earlier members");
  release_ring();
  past.set_spooling(as_zeros ? Past::Spooling::always : Past::Spooling::never);
  for (; count > 0; --count) past.append({}, {}, {});
}

Placement Kept::place(const Surroundings& member, uint64_t start) {
  if (std::exchange(open_ended, false)) last_misplaced = member.number;
  return starts.place(member, start);
}

MemberSetting::MemberSetting(const BlockCodec& codec, const Surroundings& surroundings, const Context& given)
    : views_(ReferenceViews::of(given.reference, codec.filters(), given.memory / 4)),
      context_(given),
      lineage_(surroundings.lineage),
      passage_(surroundings.passage) {
  context_.reference = views_.get();
  if (lineage_ != nullptr && lineage_->kept.has_value()) {
    kept_ = std::any_cast<std::shared_ptr<Kept>>(lineage_->kept);
    return;
  }
  // Memory that the ring and the blocks will not take can stand in for a missing temporary directory.
  const uint64_t unneeded =
      saturating_subtract(given.memory, (2 * max_decoding_ring) + (2 * codec.largest_decoding_memory())) / 2;
  kept_ = std::make_shared<Kept>(views_ ? views_->size() : 0, unneeded);
  if (lineage_ == nullptr) return;
  lineage_->kept = kept_;
  lineage_->release_memory = [kept = kept_] { kept->release_ring(); };
}

Replay MemberSetting::output(Sink& out) const {
  // A lineage outlasts the passage, so it cannot use it.
  if (lineage_ == nullptr && passage_ != nullptr) return {.file = passage_, .passage = passage_};
  if (lineage_ == nullptr) return {.file = out.replay()};
  return {.file = lineage_->output, .offset = lineage_->output_offset};
}

void ChunkWriter::write(std::span<ExecutedChunk> chunks, const Context& context) {
  const auto has_filter = [](const ExecutedChunk& chunk) { return chunk.filter.has_value(); };
  // Neighbours are written together, since a large write is hashed by all threads.
  while (!chunks.empty()) {
    size_t count = 1;
    while (count < chunks.size() && has_filter(chunks[count]) == has_filter(chunks.front()) &&
           chunks[count].bytes.begin() == chunks[count - 1].bytes.end())
      ++count;
    const std::span run = chunks.first(count);
    chunks = chunks.subspan(count);
    const Bytes bytes(run.front().bytes.begin(), run.back().bytes.end());
    if (!has_filter(run.front())) {
      out_.write(bytes);
      for (ExecutedChunk& chunk : run) chunk.replay = replay_of(chunk);
      continue;
    }
    restored_.resize(bytes.size());
    parallel_for(context, run.size(), [&](size_t i) {
      if (const auto& filter = run[i].filter)
        restore_chunk(*filter, run[i].bytes, restored_.bytes().subspan(i * chunk_size, run[i].bytes.size()));
    });
    out_.write(restored_.bytes());
  }
}

}  // namespace refrain::longrange
