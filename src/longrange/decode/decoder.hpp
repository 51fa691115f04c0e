// Carries out the blocks of one member in the history, in order.
//
// The threads fill parts of at most a chunk each. A part whose source is still being filled, or is only in
// the archive, waits with that copy. The calling thread then finishes the parts one after the other, which is
// a small share of the work, and passes on each chunk that is complete.
#pragma once

#include <atomic>
#include <deque>
#include <functional>

#include "io/object_pool.hpp"
#include "longrange/decode/history_reader.hpp"
#include "runtime/parallel.hpp"

namespace refrain::longrange {

struct DecodedChunk {
  uint64_t position = 0;
  /// As in the history.
  Bytes bytes{};
  std::optional<ChunkFilter> filter{};
  Buffer restored{};
  /// Whether the output has `bytes`, once they are used.
  bool is_replayed = true;

  /// Undoes the filter, if there is one.
  void restore();
  [[nodiscard]] Bytes content() const { return filter ? restored.bytes() : bytes; }
};

class Decoder {
 public:
  struct Setup {
    /// Takes each chunk in turn, on the calling thread.
    std::function<void(DecodedChunk&)> use;
    /// Whether the chunks come restored.
    bool restores = false;
    /// Where the content can be read again once it is used, from the member's start.
    Replay output{};
    /// Where sources are traced that the history lacks, and the context for that. Without it, they are an
    /// error.
    const BlockStore* archive = nullptr;
    std::function<Context()> tracing_context{};
  };

  /// What it holds besides the history and the block that it is given.
  static uint64_t memory(const BlockCodec& codec, uint64_t ring_size);
  /// A source that lies less far back is in the ring.
  static uint64_t near_distance(const History& history);

  Decoder(History& history, Setup setup, const Context& context);

  [[nodiscard]] uint64_t position() const { return position_; }
  void add(Block block);
  void finish();
  /// Like finish(), after damage. A filtered chunk cannot be restored from a part, and is dropped.
  void finish_early();

 private:
  uint64_t move_mark(const Block& block, BlockMark& mark, uint64_t end);
  void open_chunk();
  void drain();
  void accept(Part part);
  void finish_held();
  void close_chunk(uint64_t end);
  void use(DecodedChunk chunk);

  History& history_;
  Setup setup_;
  Context context_;
  uint64_t start_;
  // The ends of what is being filled, of what is finished, and of the chunks that were used.
  uint64_t position_;
  std::atomic<uint64_t> ready_;
  uint64_t used_;
  // How many chunks may lie between the first that is not used and the last that is being filled.
  uint64_t ahead_;
  bool has_traced_ = false;
  std::deque<ChunkFilter> filters_;
  // Parts that wait for a sweep of the archive, or behind such a part.
  std::vector<Part> held_;
  uint64_t held_memory_ = 0;
  ObjectPool<HistoryReader> readers_;
  Background retiring_;
  OrderedJobs<DecodedChunk> restoring_;
  OrderedJobs<Part> filling_;
};

}  // namespace refrain::longrange
