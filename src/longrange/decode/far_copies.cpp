#include "longrange/decode/far_copies.hpp"

#include "runtime/parallel.hpp"

namespace refrain::longrange {
namespace {

// So many chunks are filled from the ring at once.
constexpr uint64_t group_chunks = 8;

}  // namespace

// Each batch costs a sweep, so it is large. The rest of the ring serves the many copies from close by.
FarCopies::FarCopies(BlockStore& store, History& history)
    : store_(store), history_(history), batch_chunks_((history.ring_size() / 16 * 15 / chunk_size) - 3) {}

std::optional<uint64_t> FarCopies::fetch(uint64_t first, const Context& context) {
  const Phase phase(context, "far copies");
  const uint64_t begin = history_.position_of(first);
  if (begin >= store_.end()) throw_corrupt("the block index does not agree with the blocks");
  uint64_t intact_from = history_.near_begin();
  for (uint64_t count = std::min(batch_chunks_, divide_up(store_.end() - begin, chunk_size)); count > 0;
       count /= 2) {
    history_.retire_for(first + count);
    history_.open_until(first + count);
    Batch batch{.begin = begin,
                .end = std::min(history_.position_of(first + count), store_.end()),
                .intact_from = intact_from};
    if (gather(batch, context)) {
      copy_from_ring(std::exchange(batch.in_ring, {}), context);
      intact_from = unlimited;
      if (resolve_requests(store_, history_.reference(), std::move(batch.in_archive), unlimited, context))
        return first + count;
    }
    batch_chunks_ = std::max<uint64_t>(count / 2, 1);
  }
  return std::nullopt;
}

bool FarCopies::gather(Batch& batch, const Context& context) {
  // Half, since they are all filed before the first is dropped.
  const uint64_t limit = max_requests(store_, context.memory) / 2;
  for (size_t number = store_.find(batch.begin); number <= store_.find(batch.end - 1); ++number) {
    if (!store_[number].stream) continue;
    try {
      const Block& block = store_.get(number, batch.end, context).block;
      uint64_t position = block.position;
      for (const Copy& copy : block.copies) {
        position += copy.literals;
        if (!history_.is_near(copy.source))
          gather_copy(copy.diagonal(position), std::max(position, batch.begin),
                      std::min(position + copy.length, batch.end), batch);
        position += copy.length;
        if (batch.in_ring.size() + batch.in_archive.size() > limit) return false;
      }
    } catch (const Error& error) {
      // What comes before the damage is still to be written.
      if (error.code() != ErrorCode::corrupt || store_[number].position < batch.begin) throw;
      damage_position_ = store_[number].position;
      damage_ = std::current_exception();
      break;
    }
  }
  return true;
}

// A request lies within one chunk, both where it reads and where it writes.
void FarCopies::gather_copy(Diagonal diagonal, uint64_t begin, uint64_t end, Batch& batch) const {
  while (begin < end) {
    const uint64_t source = diagonal.source_of(begin);
    const auto [low, high] = history_.extent_of(source);
    const MutableBytes room =
        history_.chunk(history_.number_of(begin)).subspan(begin - history_.extent_of(begin).first);
    const size_t count =
        std::min({end - begin, room.size(), diagonal.reverse ? source + 1 - low : high - source});
    const Request request{.end = source + (diagonal.reverse ? 1 : count),
                          .target = room.first(count),
                          .reverse = diagonal.reverse};
    const bool outlasts_target =
        history_.extent_of(begin).first + (group_chunks * chunk_size) <= low + history_.ring_size();
    if (!history_.has(source)) {
      if (source >= batch.intact_from && outlasts_target) {
        batch.in_ring.push_back({.request = request, .chunk = history_.number_of(begin)});
      } else {
        batch.in_archive.push_back(request);
      }
    }
    begin += count;
  }
}

// The targets take the places of old chunks. Going forwards, a group of chunks at a time, each source is read
// before its place is taken.
void FarCopies::copy_from_ring(std::span<const InRing> copies, const Context& context) const {
  while (!copies.empty()) {
    const auto from_chunk = [&](uint64_t offset) {
      return std::ranges::lower_bound(copies, copies.front().chunk + offset, {}, &InRing::chunk);
    };
    parallel_for(context, group_chunks, [&](size_t i) {
      for (const auto& [request, chunk] : std::span(from_chunk(i), from_chunk(i + 1)))
        deliver(request.target, history_.ring_at(request.begin()).first(request.target.size()),
                request.reverse);
    });
    copies = {from_chunk(group_chunks), copies.end()};
  }
}

}  // namespace refrain::longrange
