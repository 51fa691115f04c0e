#include "compressors/longrange/far_copies.hpp"

namespace refrain::longrange {

// Each batch costs a sweep, so it is large. The rest of the ring serves the many copies from close by.
FarCopies::FarCopies(BlockStore& store, History& history)
    : store_(store), history_(history), batch_chunks_((history.ring_size() / 16 * 15 / chunk_size) - 3) {}

std::optional<uint64_t> FarCopies::fetch(uint64_t first, const Context& context) {
  const Phase phase(context, "far copies");
  const uint64_t begin = history_.position_of(first);
  if (begin >= store_.end()) throw_corrupt("the block index does not agree with the blocks");
  for (uint64_t count = std::min(batch_chunks_, divide_up(store_.end() - begin, chunk_size)); count > 0;
       count /= 2) {
    history_.retire_for(first + count);
    history_.open_until(first + count);
    std::vector<Request> requests;
    if (gather(begin, std::min(history_.position_of(first + count), store_.end()), requests, context) &&
        resolve_requests(store_, history_.reference(), std::move(requests), unlimited, context)) {
      return first + count;
    }
    batch_chunks_ = std::max<uint64_t>(count / 2, 1);
  }
  return std::nullopt;
}

bool FarCopies::gather(uint64_t begin, uint64_t end, std::vector<Request>& requests, const Context& context) {
  // Half, since they are all filed before the first is dropped.
  const uint64_t limit = max_requests(store_, context.memory) / 2;
  for (size_t number = store_.find(begin); number <= store_.find(end - 1); ++number) {
    if (!store_[number].stream) continue;
    try {
      const Block& block = store_.get(number, end, context).block;
      uint64_t position = block.position;
      for (const Copy& copy : block.copies) {
        position += copy.literals;
        if (!history_.is_near(copy.source))
          gather_copy(copy.diagonal(position), std::max(position, begin),
                      std::min(position + copy.length, end), requests);
        position += copy.length;
        if (requests.size() > limit) return false;
      }
    } catch (const Error& error) {
      // What comes before the damage is still to be written.
      if (error.code() != ErrorCode::corrupt || store_[number].position < begin) throw;
      damage_position_ = store_[number].position;
      damage_ = std::current_exception();
      break;
    }
  }
  return true;
}

// A request lies within one chunk, both where it reads and where it writes.
void FarCopies::gather_copy(Diagonal diagonal, uint64_t begin, uint64_t end,
                            std::vector<Request>& requests) const {
  while (begin < end) {
    const uint64_t source = diagonal.source_of(begin);
    const auto [low, high] = history_.extent_of(source);
    const MutableBytes room =
        history_.chunk(history_.number_of(begin)).subspan(begin - history_.extent_of(begin).first);
    const size_t count =
        std::min({end - begin, room.size(), diagonal.reverse ? source + 1 - low : high - source});
    if (!history_.has(source))
      requests.push_back({.end = source + (diagonal.reverse ? 1 : count),
                          .target = room.first(count),
                          .reverse = diagonal.reverse});
    begin += count;
  }
}

}  // namespace refrain::longrange
