#pragma once

#include <memory>
#include <vector>

#include "io/checked_source.hpp"
#include "longrange/decode/history.hpp"
#include "refrain/context.hpp"

namespace refrain::longrange {

/// Reads the input into the history's ring, a round of chunks at a time, and filters them.
class RoundReader {
 public:
  /// `replay` has the bytes of `in` again. `digest_memory` is that of a CheckedSource.
  RoundReader(Source& in, const Replay& replay, ChunkFilterer filterer, uint64_t digest_memory,
              const Context& context);

  /// Fills the next `count` chunks of the history, which are open, from number `first` on. Returns fewer at
  /// the end of the input, of which the last may be short.
  std::vector<FilteredChunk> read(History& history, uint64_t first, size_t count);
  [[nodiscard]] bool at_end() const { return at_end_; }

 private:
  uint64_t fill(const History& history, uint64_t position, uint64_t size);

  Source& in_;
  // Null if the input cannot be read again.
  std::unique_ptr<CheckedSource> reread_;
  Replay replay_;
  ChunkFilterer filterer_;
  const Context& context_;
  bool at_end_ = false;
};

}  // namespace refrain::longrange
