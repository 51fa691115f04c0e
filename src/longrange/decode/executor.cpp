#include "longrange/decode/executor.hpp"

namespace refrain::longrange {

Executor::Executor(History& history, const Context& context, Hooks hooks)
    : history_(history),
      context_(context),
      hooks_(std::move(hooks)),
      // One thread is quickest if it uses each chunk while that is in the cache.
      batch_chunks_(context.threads > 1 ? History::batch_chunks(history.ring_size()) : 1),
      copier_(history, context),
      first_(history.begin_member()),
      position_(history.position_of(first_)),
      batch_end_(position_),
      using_(context) {
  history_.retire_for(first_ + (2 * batch_chunks_));
}

template <typename Fill>
void Executor::advance_to(uint64_t end, const Fill& fill) {
  while (position_ < end) {
    if (position_ == batch_end_) open_batch();
    const uint64_t to = std::min(end, batch_end_);
    fill(to);
    position_ = to;
    if (position_ == batch_end_) close_batch(position_);
  }
}

void Executor::execute(Block block, uint64_t stop) {
  const Phase phase(context_, "copy");
  std::ranges::move(block.filters, std::back_inserter(filters_));
  if (hooks_.list_literals) list_literals(block);
  BlockCopier::Mark mark{.position = block.position};
  advance_to(std::min(block.position + block.span, stop),
             [&](uint64_t to) { copier_.fill(block, mark, position_, to, first_ < fetched_until_); });
}

void Executor::put_zeros(uint64_t count) {
  advance_to(position_ + count, [&](uint64_t to) {
    for (uint64_t from = position_; from < to; from = history_.extent_of(from).second)
      std::ranges::fill(history_.ring_at(from).first(std::min(to, history_.extent_of(from).second) - from),
                        0);
  });
}

void Executor::finish() {
  close_batch(position_);
  using_.wait();
}

void Executor::finish_early() {
  const uint64_t last_chunk = history_.extent_of(position_).first;
  const bool is_filtered = std::ranges::find(filters_, last_chunk, &ChunkFilter::position) != filters_.end();
  close_batch(is_filtered ? last_chunk : position_);
  using_.wait();
}

void Executor::open_batch() {
  if (first_ >= fetched_until_ && hooks_.fetch_missing && !history_.past().is_complete()) {
    using_.wait();
    copier_.release();
    fetched_until_ = hooks_.fetch_missing(first_);
  }
  const uint64_t end = std::min(first_ + batch_chunks_, first_ < fetched_until_ ? fetched_until_ : unlimited);
  history_.open_until(end);
  batch_end_ = history_.position_of(end);
}

void Executor::close_batch(uint64_t end) {
  std::vector<ExecutedChunk> chunks;
  for (; history_.position_of(first_) < end; ++first_) {
    const uint64_t position = history_.position_of(first_);
    ExecutedChunk& chunk = chunks.emplace_back(ExecutedChunk{
        .position = position, .bytes = history_.chunk(first_).first(std::min(chunk_size, end - position))});
    if (!filters_.empty() && filters_.front().position == position) {
      chunk.filter = std::move(filters_.front());
      filters_.pop_front();
    }
    if (auto listed = literals_.extract(first_)) chunk.literals = std::move(listed.mapped());
  }
  if (chunks.empty()) return;
  using_.start([this, chunks = std::move(chunks), next = first_]() mutable {
    hooks_.use(chunks);
    for (const ExecutedChunk& chunk : chunks) history_.complete(chunk.bytes.size(), chunk.replay);
    // The next batch is being filled now, and the one after it may be opened as soon as this returns.
    const Phase phase(context_, "retire");
    history_.retire_for(next + (2 * batch_chunks_));
  });
}

void Executor::list_literals(const Block& block) {
  const auto add = [&](uint64_t begin, uint64_t end) {
    for (; begin < end; begin = history_.extent_of(begin).second) {
      const auto [chunk_begin, chunk_end] = history_.extent_of(begin);
      literals_[history_.number_of(begin)].emplace_back(begin - chunk_begin,
                                                        std::min(end, chunk_end) - chunk_begin);
    }
  };
  uint64_t position = block.position;
  for (const Copy& copy : block.copies) {
    add(position, position + copy.literals);
    position += uint64_t{copy.literals} + copy.length;
  }
  add(position, block.position + block.span);
}

}  // namespace refrain::longrange
