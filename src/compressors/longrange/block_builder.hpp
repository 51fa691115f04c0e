#pragma once

#include <algorithm>
#include <functional>
#include <utility>

#include "compressors/longrange/block_codec.hpp"

namespace refrain::longrange {

/// Collects literals and copies in text order, and cuts them into blocks.
class BlockBuilder {
 public:
  BlockBuilder(const BlockCodec& codec, uint64_t position, std::function<void(Block)> emit)
      : max_literals_(codec.max_literals()),
        max_copies_(codec.max_copies()),
        emit_(std::move(emit)),
        block_{.position = position} {}

  [[nodiscard]] uint64_t position() const { return block_.position + block_.span; }

  void add_literals(Bytes bytes) {
    while (!bytes.empty()) {
      const size_t count =
          std::min({bytes.size(), max_literals_ - block_.literals.size(), max_block_span - block_.span});
      block_.literals.write(bytes.first(count));
      block_.span += count;
      run_ += count;
      bytes = bytes.subspan(count);
      if (block_.literals.size() == max_literals_ || block_.span == max_block_span) flush();
    }
  }

  void add_copy(Diagonal diagonal, uint64_t length) {
    while (length > 0) {
      const uint64_t count = std::min(length, max_block_span - block_.span);
      block_.copies.push_back(Copy::along(diagonal, position(), std::exchange(run_, 0), count));
      block_.span += count;
      length -= count;
      if (block_.copies.size() == max_copies_ || block_.span == max_block_span) flush();
    }
  }

  void flush() {
    if (block_.span > 0) emit_(std::exchange(block_, Block{.position = position()}));
    // After a first block, the input is not small.
    block_.literals.reserve(std::min(max_literals_, 16 * MiB));
    run_ = 0;
  }

 private:
  uint64_t max_literals_;
  uint64_t max_copies_;
  std::function<void(Block)> emit_;
  Block block_;
  // Literals since the last copy.
  uint64_t run_ = 0;
};

}  // namespace refrain::longrange
