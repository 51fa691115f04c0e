#pragma once

#include <deque>
#include <functional>
#include <map>

#include "longrange/decode/block_copier.hpp"
#include "runtime/parallel.hpp"

namespace refrain::longrange {

/// The beginnings and ends of runs of literals within a chunk.
using LiteralRuns = std::vector<std::pair<uint32_t, uint32_t>>;

/// A chunk of the history whose copies have been carried out.
struct ExecutedChunk {
  uint64_t position = 0;
  Bytes bytes{};
  std::optional<ChunkFilter> filter{};
  /// Empty unless they were asked for.
  LiteralRuns literals{};
  /// Where it can be read again. Its user may set that.
  Replay replay{};
};

/// Carries out the blocks of one member in the history, a batch of chunks at a time.
class Executor {
 public:
  struct Hooks {
    /// Takes each batch in turn, on another thread.
    std::function<void(std::span<ExecutedChunk>)> use;
    /// Called before a batch if the history lacks older ones. It puts the bytes that are copied from
    /// those into the chunks from `number` on, and returns the number of the first that it left out.
    std::function<uint64_t(uint64_t number)> fetch_missing{};
    bool list_literals = false;
  };

  Executor(History& history, const Context& context, Hooks hooks);

  [[nodiscard]] uint64_t position() const { return position_; }
  /// Goes no further than position `stop`.
  void execute(Block block, uint64_t stop = unlimited);
  /// Stands in for bytes that are lost.
  void put_zeros(uint64_t count);
  void finish();
  /// Like finish(), after damage. A filtered chunk cannot be restored from a part, and is dropped.
  void finish_early();

 private:
  // Calls fill(to) for each batch on the way.
  template <typename Fill>
  void advance_to(uint64_t end, const Fill& fill);
  void open_batch();
  void close_batch(uint64_t end);
  void list_literals(const Block& block);

  History& history_;
  const Context& context_;
  Hooks hooks_;
  uint64_t batch_chunks_;
  BlockCopier copier_;
  // The first chunk of the current batch.
  uint64_t first_;
  uint64_t position_;
  // It equals position_ between batches.
  uint64_t batch_end_;
  // In the chunks before this one, what is copied from missing chunks is already in place.
  uint64_t fetched_until_ = 0;
  std::deque<ChunkFilter> filters_;
  // By chunk.
  std::map<uint64_t, LiteralRuns> literals_;
  Background using_;
};

}  // namespace refrain::longrange
