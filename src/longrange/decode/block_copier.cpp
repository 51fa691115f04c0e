#include "longrange/decode/block_copier.hpp"

#include "runtime/parallel.hpp"
#include "simd/complement.hpp"

namespace refrain::longrange {
namespace {

// Copying this much takes some tens of microseconds, which is enough to pay for a task.
constexpr uint64_t shared_piece_size = 128 * KiB;

}  // namespace

BlockCopier::BlockCopier(History& history, const Context& context)
    : history_(history), context_(context), readers_([this] {
        const size_t pieces = History::batch_chunks(history_.ring_size()) * chunk_size / shared_piece_size;
        return std::make_unique<HistoryReader>(history_, std::min<size_t>(context_.threads, pieces));
      }) {}

void BlockCopier::fill(const Block& block, Mark& mark, uint64_t begin, uint64_t end, bool prefetched) {
  prefetched_ = prefetched;
  const uint64_t step = context_.threads > 1 ? shared_piece_size : chunk_size;
  std::vector<Piece> pieces;
  for (uint64_t from = begin; from < end; from = pieces.back().end) {
    pieces.push_back(
        {.begin = from, .end = std::min({from + step, end, history_.extent_of(from).second}), .mark = mark});
    move_mark(block, mark, from, pieces.back().end);
  }
  parallel_for(context_, pieces.size(), [&](size_t i) {
    readers_.lend([&](HistoryReader& reader) { fill_piece(block, pieces[i], begin, reader); });
  });
  const Phase phase(context_, "copy in order");
  readers_.lend([&](HistoryReader& reader) {
    for (const Piece& piece : pieces) {
      for (const auto [number, offset] : piece.put_off) {
        const Copy& copy = block.copies[number];
        const uint64_t position = block.position + offset;
        make_copy(copy.diagonal(position), std::max(position, piece.begin),
                  std::min(position + copy.length, piece.end), reader);
      }
    }
  });
}

// Also tells the history of the copies between `begin` and `end`.
void BlockCopier::move_mark(const Block& block, Mark& mark, uint64_t begin, uint64_t end) {
  Mark next = mark;
  for (const Copy& copy : std::span(block.copies).subspan(mark.copy)) {
    const uint64_t position = next.position + copy.literals;
    if (position >= end) break;
    if (!copy.reverse)
      history_.note_copy(position, std::max(position, begin), std::min(position + copy.length, end),
                         position - copy.source);
    if (position + copy.length > end) break;
    next = {
        .position = position + copy.length, .copy = next.copy + 1, .literal = next.literal + copy.literals};
  }
  mark = next;
}

// All before `written_end` has been written.
void BlockCopier::fill_piece(const Block& block, Piece& piece, uint64_t written_end,
                             HistoryReader& reader) const {
  Bytes literals = block.literals.bytes().subspan(piece.mark.literal);
  uint64_t position = piece.mark.position;
  for (size_t number = piece.mark.copy; position < piece.end; ++number) {
    const bool is_last = number == block.copies.size();
    const size_t count = is_last ? literals.size() : block.copies[number].literals;
    const Bytes run = literals.first(std::min(count, piece.end - position));
    if (const size_t skipped = saturating_subtract(piece.begin, position); skipped < run.size())
      copy_bytes(run.subspan(skipped), history_.ring_at(position + skipped));
    literals = literals.subspan(count);
    position += count;
    if (position >= piece.end) break;

    const Copy& copy = block.copies[number];
    const Diagonal diagonal = copy.diagonal(position);
    const uint64_t begin = std::max(position, piece.begin);
    const uint64_t end = std::min(position + copy.length, piece.end);
    const uint64_t lowest = diagonal.source_of(copy.reverse ? end - 1 : begin);
    const uint64_t source_end = std::min(lowest + (end - begin), begin);
    if (source_end <= written_end || has_written(block, piece, std::max(lowest, written_end), source_end)) {
      make_copy(diagonal, begin, end, reader);
    } else {
      piece.put_off.push_back({.copy = static_cast<uint32_t>(number),
                               .offset = static_cast<uint32_t>(position - block.position)});
    }
    position += copy.length;
  }
}

// Whether a range before the piece's current position lies in it, and meets no copy that it has put off.
bool BlockCopier::has_written(const Block& block, const Piece& piece, uint64_t begin, uint64_t end) {
  if (begin < piece.begin) return false;
  const auto after = std::ranges::lower_bound(piece.put_off, end - block.position, {}, &PutOff::offset);
  if (after == piece.put_off.begin()) return true;
  const PutOff last = *std::prev(after);
  return block.position + last.offset + block.copies[last.copy].length <= begin;
}

void BlockCopier::make_copy(Diagonal diagonal, uint64_t begin, uint64_t end, HistoryReader& reader) const {
  const MutableBytes room = history_.ring_at(begin).first(end - begin);
  if (diagonal.reverse) {
    copy_reversed(diagonal.source_of(begin) + 1, room, reader);
  } else {
    copy_forward(diagonal.offset, begin, room, reader);
  }
}

void BlockCopier::copy_forward(uint64_t distance, uint64_t position, MutableBytes room,
                               HistoryReader& reader) const {
  // From this size on a copy runs at full speed, and doubling further would only leave the cache.
  constexpr uint64_t long_period = 64 * KiB;
  while (!room.empty()) {
    const uint64_t source = position - distance;
    size_t count = std::min(room.size(), distance);
    const bool perhaps_fetched = prefetched_ && !history_.is_near(source);
    if (perhaps_fetched) count = std::min(count, history_.extent_of(source).second - source);
    if (!perhaps_fetched || history_.has(source)) reader.read(source, room.first(count));
    position += count;
    room = room.subspan(count);
    // A copy that overlaps its source is periodic, so any multiple of the distance serves once the
    // period has been repeated that often. Old data is fetched only at the copy's own distance, though.
    if (count == distance && distance < long_period && history_.is_near(source)) distance *= 2;
  }
}

void BlockCopier::copy_reversed(uint64_t source_end, MutableBytes room, HistoryReader& reader) const {
  std::array<uint8_t, 4 * KiB> scratch;  // NOLINT(*-member-init): only what is filled is read
  while (!room.empty()) {
    size_t count = std::min(room.size(), scratch.size());
    const bool perhaps_fetched = prefetched_ && !history_.is_near(source_end - count);
    if (perhaps_fetched) count = std::min(count, source_end - history_.extent_of(source_end - 1).first);
    source_end -= count;
    if (!perhaps_fetched || history_.has(source_end))
      simd::reverse_complement(reader.view(source_end, MutableBytes(scratch).first(count)),
                               room.first(count));
    room = room.subspan(count);
  }
}

}  // namespace refrain::longrange
