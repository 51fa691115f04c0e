// What the decoding of one member leaves to the next, and what it starts from.
#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "io/remains.hpp"
#include "longrange/decode/block_store.hpp"
#include "longrange/decode/executor.hpp"
#include "longrange/format/reference_views.hpp"

namespace refrain::longrange {

struct Kept {
  Kept(uint64_t reference_size, uint64_t memory_without_disk)
      : past(Past::Spooling::always, memory_without_disk), starts(reference_size), store(reference_size) {}

  /// The ring of the member before if it leaves room for this one's blocks, or else a new one.
  History& prepare_history(const BlockCodec& codec, bool can_replay, const Context& context);
  void release_ring();
  /// Stands in for `count` chunks that are not decoded. They read as zeros, or else are missing.
  void skip_chunks(uint64_t count, bool as_zeros, const Context& context);
  Placement place(const Surroundings& member, uint64_t start);

  Past past;
  std::optional<History> history;
  MemberStarts starts;
  BlockStore store;

  // Reading the archive again is given up at most once, for a spool.
  bool chose_spooling = false;
  bool gave_up_rereading = false;
  std::chrono::duration<double> rereading{};
  std::chrono::steady_clock::time_point began = std::chrono::steady_clock::now();

  // After damage: the positions that could not be verified, and whether the end of the last member is
  // unknown. A member that follows such an end is misplaced, unless it says where it starts.
  std::vector<Extent> lost;
  bool open_ended = false;
  std::optional<size_t> last_misplaced;
};

/// Sets up the decoding of one member, alone or in its lineage.
class MemberSetting {
 public:
  MemberSetting(const BlockCodec& codec, const Surroundings& surroundings, const Context& given);

  /// Its reference is already in the views.
  [[nodiscard]] const Context& context() const { return context_; }
  [[nodiscard]] Kept& kept() const { return *kept_; }
  /// Null if the member stands alone.
  [[nodiscard]] Lineage* lineage() const { return lineage_; }
  /// Where the chunks that are written to `out` can be read again.
  [[nodiscard]] Replay output(Sink& out) const;

 private:
  std::unique_ptr<ReferenceViews> views_;
  Context context_;
  Lineage* lineage_;
  Passage* passage_;
  std::shared_ptr<Kept> kept_;
};

/// What decoding needs besides its blocks.
uint64_t fixed_decoding_memory(const BlockCodec& codec, uint64_t ring_size);

/// Writes the content of chunks.
class ChunkWriter {
 public:
  /// `output` is where the content from position `start` on can be read again.
  ChunkWriter(Sink& out, Replay output, uint64_t start) : out_(out), output_(output), start_(start) {}

  /// Notes in each of the consecutive chunks where it can be read again.
  void write(std::span<ExecutedChunk> chunks, const Context& context);
  /// That place, for a chunk without a filter.
  [[nodiscard]] Replay replay_of(const ExecutedChunk& chunk) const {
    return {.file = output_.file,
            .offset = output_.offset + (chunk.position - start_),
            .passage = output_.passage};
  }

 private:
  Sink& out_;
  Replay output_;
  uint64_t start_;
  Buffer restored_;
};

}  // namespace refrain::longrange
