// The chunks that have left the history's ring. Each is in one of three places:
//
//  - in the user's own file, if that can be read again and the chunk was not filtered;
//  - in a spool. A chunk that is mostly copies is kept as a list of them, and only its other bytes are
//    written, so the spool grows with what is new in the data rather than with its size;
//  - only in the archive. Such a chunk is missing here, and copies from it are fetched by FarCopies.
#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "io/spool.hpp"
#include "longrange/format/chunk_filter.hpp"
#include "pipeline/passage.hpp"

namespace refrain::longrange {

/// Bytes of a chunk that equal those at an earlier offset.
struct Repeat {
  uint32_t start;
  uint32_t length;
  uint64_t source;
};

/// Where a chunk can be read again as it is, if `file` is not null.
struct Replay {
  RandomSource* file = nullptr;
  uint64_t offset = 0;
  /// If not null, `file` has only the ranges that this holds.
  const Passage* passage = nullptr;
};

/// One thread may append while others read.
class Past {
 public:
  class Reader;

  /// Shorter repeats take longer to follow than to write.
  static constexpr uint64_t min_repeat = 512;
  /// So much of the spool is in memory, which spares a small archive the temporary file.
  static constexpr uint64_t memory = MiB;
  /// For the record of one chunk, while the list of them grows.
  static constexpr uint64_t chunk_memory = 96;

  enum class Spooling : uint8_t { never, while_possible, always };

  /// If no temporary file can be made, the spool may take `memory_without_disk`.
  explicit Past(Spooling spooling, uint64_t memory_without_disk = 0)
      : spooling_(spooling), spool_(std::make_unique<Spool>(memory, memory_without_disk)) {}

  /// Forgets all chunks, and spools from now on while that is possible.
  void start_over();
  /// Frees the spool. The chunks that were in it are missing from then on.
  void drop_spool();
  void set_spooling(Spooling spooling) { spooling_ = spooling; }
  [[nodiscard]] bool is_spooling() const { return spooling_ != Spooling::never; }

  /// `repeats` are in order, and their sources lie in earlier chunks.
  void append(Bytes chunk, Replay replay, std::span<const Repeat> repeats);

  [[nodiscard]] bool has(uint64_t number) const { return !chunk_at(number).missing; }
  [[nodiscard]] bool is_complete() const { return complete_; }
  [[nodiscard]] uint64_t size() const;
  [[nodiscard]] uint64_t spooled_size() const { return spool_->size(); }

 private:
  // In the spool, a chunk is its repeats and then the bytes between them.
  struct Chunk {
    RandomSource* file = nullptr;
    uint64_t file_offset = 0;
    uint32_t size = 0;
    uint32_t repeat_count = 0;
    // How many repeats a read may have to follow in turn, and about how many pieces the chunk falls into.
    uint16_t depth = 0;
    uint16_t pieces = 1;
    bool missing = false;
  };
  // Each step of a chain is a system call, so a page costs at most some tens of microseconds.
  static constexpr uint16_t max_depth = 12;

  [[nodiscard]] Chunk chunk_at(uint64_t number) const;
  [[nodiscard]] Chunk plan(size_t size, std::span<const Repeat> repeats);
  Chunk spool(Bytes chunk, std::span<const Repeat> repeats);

  std::atomic<Spooling> spooling_;
  std::atomic<bool> complete_ = true;
  std::unique_ptr<Spool> spool_;
  mutable std::mutex mutex_;
  std::vector<Chunk> chunks_;
};

/// For one thread. A short chunk reads as if padded with zeros.
class Past::Reader final : public RandomSource {
 public:
  explicit Reader(const Past& past) : past_(past) {}

  [[nodiscard]] uint64_t size() const override { return past_.size(); }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  struct LoadedRepeats {
    uint64_t number = unlimited;
    std::vector<Repeat> repeats;
  };

  std::span<const Repeat> repeats_of(uint64_t number, const Chunk& chunk);
  void read_in_chunk(uint64_t number, size_t start, MutableBytes out);

  const Past& past_;
  // By depth, so that following a repeat does not unload the list that it is in.
  std::array<LoadedRepeats, max_depth + 1> loaded_;
};

}  // namespace refrain::longrange
