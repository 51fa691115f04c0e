#pragma once

#include <algorithm>
#include <deque>
#include <functional>
#include <utility>

#include "longrange/format/block_codec.hpp"

namespace refrain::longrange {

/// Collects literals and copies in text order, and cuts them into blocks.
class BlockBuilder {
 public:
  BlockBuilder(const BlockCodec& codec, uint64_t max_span, uint64_t position, std::function<void(Block)> emit)
      : codec_(codec),
        max_literals_(codec.max_literals()),
        max_span_(max_span),
        emit_(std::move(emit)),
        block_{.position = position} {}

  [[nodiscard]] uint64_t position() const { return block_.position + block_.span; }
  /// In all blocks so far.
  [[nodiscard]] uint64_t literal_count() const { return literal_count_; }

  /// Changes how many literals end a block. It must be within the codec's limit.
  void set_max_literals(uint64_t count) {
    max_literals_ = count;
    if (block_.literals.size() >= count) flush();
  }

  /// The filter goes into the block in which its chunk will start.
  void expect_filter(ChunkFilter filter) { filters_.push_back(std::move(filter)); }

  void add_literals(Bytes bytes) {
    literal_count_ += bytes.size();
    while (!bytes.empty()) {
      const uint64_t span = room();
      const size_t count = std::min({bytes.size(), literal_limit() - block_.literals.size(), span});
      block_.literals.write(bytes.first(count));
      block_.span += count;
      run_ += count;
      bytes = bytes.subspan(count);
      if (is_full()) flush();
    }
  }

  void add_copy(Diagonal diagonal, uint64_t length) {
    while (length > 0) {
      const uint64_t count = std::min(length, room());
      block_.copies.push_back(Copy::along(diagonal, position(), std::exchange(run_, 0), count));
      block_.span += count;
      length -= count;
      if (is_full()) flush();
    }
  }

  void flush() {
    if (block_.span > 0) emit_(std::exchange(block_, Block{.position = position()}));
    // After a first block the input is not small, so growing step by step would only waste copying.
    block_.literals.reserve(std::min(max_literals_, 16 * MiB));
    run_ = 0;
    filter_bytes_ = 0;
  }

 private:
  [[nodiscard]] uint64_t literal_limit() const {
    return std::min(max_literals_, codec_.literals_beside(block_.copies.size()));
  }
  [[nodiscard]] bool is_full() const {
    return block_.literals.size() >= literal_limit() || block_.copies.size() == codec_.max_copies() ||
           block_.span == max_span_;
  }

  // Takes the filter of a chunk that starts here. Returns how far the block can then grow in one step.
  uint64_t room() {
    if (!filters_.empty() && filters_.front().position == position()) {
      const size_t size = filters_.front().max_stored_size();
      if (filter_bytes_ + size > max_filter_bytes) flush();
      filter_bytes_ += size;
      block_.filters.push_back(std::move(filters_.front()));
      filters_.pop_front();
    }
    return std::min(max_span_ - block_.span,
                    filters_.empty() ? unlimited : filters_.front().position - position());
  }

  const BlockCodec& codec_;
  uint64_t max_literals_;
  uint64_t max_span_;
  std::function<void(Block)> emit_;
  Block block_;
  uint64_t literal_count_ = 0;
  // Literals since the last copy.
  uint64_t run_ = 0;
  std::deque<ChunkFilter> filters_;
  size_t filter_bytes_ = 0;
};

}  // namespace refrain::longrange
