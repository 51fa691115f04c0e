#include "longrange/decode/decoder.hpp"

#include <algorithm>

#include "longrange/decode/tracer.hpp"

namespace refrain::longrange {
namespace {

// Bounds the lists of a part to 1 MiB.
constexpr size_t max_part_copies = 16 * KiB;
// Copies that are near each other follow closely, so a larger cache would only push them out of the CPU's.
constexpr size_t reader_cache_size = 512 * KiB;
// The restored chunk, and the parts from which FASTA is joined.
constexpr uint64_t restoring_memory = 4 * chunk_size;

// For the blocks that parts still read, and as much again for the lists of held parts and for restoring.
uint64_t leeway(uint64_t ring_size) { return ring_size / 8; }

// The ring holds the chunks in flight, those that they may still be reading, and the ones that are leaving.
uint64_t most_ahead(const History& history) { return history.ring_chunks() / 3; }
uint64_t usual_ahead(const History& history) { return std::min<uint64_t>(most_ahead(history), 8); }

}  // namespace

void DecodedChunk::restore() {
  if (!filter) return;
  restored.resize(bytes.size());
  restore_chunk(*filter, bytes, restored.bytes());
}

uint64_t Decoder::memory(const BlockCodec& codec, uint64_t ring_size) {
  return leeway(ring_size) +
         (codec.filters() != Filters::none ? std::max(2 * leeway(ring_size), restoring_memory) : 0);
}

uint64_t Decoder::near_distance(const History& history) {
  // While a chunk is in flight, those ahead of it open, and each gives up the places of those ahead of it.
  return (history.ring_chunks() - (2 * usual_ahead(history)) - 2) * chunk_size;
}

Decoder::Decoder(History& history, Setup setup, const Context& context)
    : history_(history),
      setup_(std::move(setup)),
      context_(context),
      start_(history.position_of(history.begin_member())),
      position_(start_),
      ready_(start_),
      used_(start_),
      ahead_(usual_ahead(history)),
      readers_([this] {
        return std::make_unique<HistoryReader>(
            history_, std::min<size_t>(context_.threads, usual_ahead(history_) + 2), reader_cache_size);
      }),
      retiring_(context),
      restoring_(context.with_memory(2 * leeway(history.ring_size()))),
      filling_(context.with_memory(leeway(history.ring_size()))) {}

void Decoder::add(Block block) {
  std::ranges::move(block.filters, std::back_inserter(filters_));
  const uint64_t block_end = block.position + block.span;
  const uint64_t block_memory = block.literals.size() + (block.copies.size() * sizeof(Copy));
  BlockMark mark{.position = block.position};
  const auto shared = std::make_shared<const Block>(std::move(block));
  const auto accept_part = [this](Part part) { accept(std::move(part)); };
  while (position_ < block_end) {
    filling_.make_room(0, accept_part);
    const auto [chunk_begin, chunk_end] = history_.extent_of(position_);
    if (position_ == chunk_begin) open_chunk();
    const BlockMark from = mark;
    const uint64_t begin = std::exchange(position_, move_mark(*shared, mark, std::min(block_end, chunk_end)));
    // The last part keeps the block alive.
    filling_.submit(position_ == block_end ? block_memory : 0, [this, shared, from, begin, end = position_] {
      const Phase phase(context_, "copy");
      Part part(begin, history_.ring_at(begin).first(end - begin));
      readers_.lend([&](HistoryReader& reader) { part.fill(*shared, from, &reader, ready_); });
      return part;
    });
  }
  filling_.make_room(0, accept_part);
}

// Returns where the next part ends, at most at `end`. It also tells the history of the part's copies.
uint64_t Decoder::move_mark(const Block& block, BlockMark& mark, uint64_t end) {
  for (const size_t limit = mark.copy + max_part_copies; mark.copy < block.copies.size();) {
    if (mark.copy == limit) return mark.position;
    const Copy& copy = block.copies[mark.copy];
    const uint64_t begin = mark.position + copy.literals;
    if (begin >= end) break;
    if (!copy.reverse)
      history_.note_copy(begin, std::max(begin, position_), std::min(begin + copy.length, end),
                         begin - copy.source);
    if (begin + copy.length > end) break;
    mark = {.position = begin + copy.length, .copy = mark.copy + 1, .literal = mark.literal + copy.literals};
  }
  return end;
}

void Decoder::open_chunk() {
  // Each sweep may decode all earlier literals again, so it should serve as many chunks as it can.
  if (has_traced_ && ahead_ < most_ahead(history_)) {
    drain();
    ahead_ = most_ahead(history_);
  }
  while (position_ - used_ > ahead_ * chunk_size) {
    if (!restoring_.empty()) {
      use(restoring_.take());
    } else if (!filling_.empty()) {
      accept(filling_.take());
    } else {
      finish_held();
    }
  }
  // The places of the next chunks too are given up now, since this one may still be in flight when they open.
  const uint64_t end = history_.number_of(position_) + ahead_ + 1;
  retiring_.wait();
  history_.retire_for(end);
  history_.open_until(end);
  if (end < history_.ring_chunks()) return;
  retiring_.start([this, end] {
    const Phase phase(context_, "retire");
    history_.retire_for(end + 1);
  });
}

void Decoder::accept(Part part) {
  const auto is_lost = [&](const Request& request) { return !history_.has(request.begin(), request.end); };
  const bool waits =
      !held_.empty() || (setup_.archive != nullptr && std::ranges::any_of(part.missing(), is_lost));
  held_memory_ += sizeof part + part.memory();
  held_.push_back(std::move(part));
  if (!waits || held_memory_ > 2 * leeway(history_.ring_size())) finish_held();
}

void Decoder::finish_held() {
  std::vector<Request> lost;
  for (Part& part : held_) {
    std::erase_if(part.missing(), [&](const Request& request) {
      if (setup_.archive == nullptr || history_.has(request.begin(), request.end)) return false;
      lost.push_back(request);
      return true;
    });
  }
  if (!lost.empty()) {
    const Phase phase(context_, "far copies");
    has_traced_ = true;
    trace_requests(*setup_.archive, lost, {.earlier = history_.reference()}, setup_.tracing_context());
  }
  held_memory_ = 0;
  for (Part& part : std::exchange(held_, {})) {
    readers_.lend([&](HistoryReader& reader) {
      for (const Request& request : part.missing()) reader.serve(request);
    });
    part.finish();
    ready_ = part.end();
    if (part.end() == history_.extent_of(part.end()).first) close_chunk(part.end());
  }
}

void Decoder::close_chunk(uint64_t end) {
  const uint64_t position = history_.extent_of(end - 1).first;
  DecodedChunk chunk{.position = position, .bytes = history_.ring_at(position).first(end - position)};
  if (!filters_.empty() && filters_.front().position == position) {
    chunk.filter = std::move(filters_.front());
    chunk.is_replayed = false;
    filters_.pop_front();
  }
  const auto use_chunk = [this](DecodedChunk restored) { use(std::move(restored)); };
  if (!setup_.restores || !chunk.filter) {
    restoring_.drain(use_chunk);
    use(std::move(chunk));
    return;
  }
  restoring_.make_room(restoring_memory, use_chunk);
  restoring_.submit(restoring_memory, [chunk = std::move(chunk)]() mutable {
    chunk.restore();
    return std::move(chunk);
  });
}

void Decoder::use(DecodedChunk chunk) {
  const Phase phase(context_, "write");
  setup_.use(chunk);
  history_.complete(chunk.bytes.size(),
                    chunk.is_replayed ? setup_.output.after(chunk.position - start_) : Replay());
  used_ += chunk.bytes.size();
}

void Decoder::drain() {
  filling_.drain([this](Part part) { accept(std::move(part)); });
  finish_held();
  restoring_.drain([this](DecodedChunk chunk) { use(std::move(chunk)); });
  retiring_.wait();
}

void Decoder::finish() {
  drain();
  if (used_ < position_) close_chunk(position_);
  drain();
}

void Decoder::finish_early() {
  drain();
  if (used_ < position_ && (filters_.empty() || filters_.front().position != used_)) close_chunk(position_);
}

}  // namespace refrain::longrange
