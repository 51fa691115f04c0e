// The chunks that have left the history's ring. Each is in one of three places:
//
//  - in the user's own file, if that can be read again and the chunk was not filtered;
//  - in a spool. A chunk that is mostly copies is kept as a list of them, and only its other bytes are
//    written, so the spool grows with what is new in the data rather than with its size;
//  - nowhere, if no copy will need it or the spool has no room. Copies from it are then traced in
//    the archive.
#pragma once

#include <algorithm>
#include <array>
#include <exception>
#include <functional>
#include <mutex>
#include <vector>

#include "io/spool.hpp"
#include "longrange/decode/far_sources.hpp"

namespace refrain::longrange {

/// Bytes of a chunk that equal those at an earlier offset.
struct Repeat {
  uint32_t start;
  uint32_t length;
  uint64_t source;
};

/// Where bytes can be read again as they are, if `file` is not null.
struct Replay {
  RandomSource* file = nullptr;
  uint64_t offset = 0;
  /// If it is not empty, `file` has only the ranges that this accepts.
  std::function<bool(Extent)> holds{};

  [[nodiscard]] Replay after(uint64_t count) const {
    return {.file = file, .offset = offset + count, .holds = holds};
  }
};

/// Those of a stage's plain bytes, whose source or sink has the replay `own`.
inline Replay plain_replay(const Context& context, RandomSource* own) {
  if (context.member == nullptr) return {.file = own};
  return {.file = context.member->plain.get(), .holds = context.member->plain_holds};
}

/// One thread may append while others read. Offsets count from the end of the reference.
class OldData {
 public:
  class Reader;

  /// Shorter repeats take longer to follow than to write.
  static constexpr uint64_t min_repeat = 512;
  /// So much of the spool is always in memory, which spares a small archive the temporary file.
  static constexpr uint64_t least_memory = MiB;
  /// More would take the default level beyond 256 MiB, and would gain little on the longer reads of large
  /// data.
  static constexpr uint64_t usual_memory = 96 * MiB;
  /// For the record of one chunk, while the list of them grows.
  static constexpr uint64_t chunk_memory = 96;

  /// The spool takes all of the `spare` memory only if no temporary file can be made.
  explicit OldData(uint64_t spare = 0)
      : memory_(std::clamp(spare, least_memory, usual_memory)), spool_(memory_, spare) {}

  /// What the spool takes beyond least_memory.
  [[nodiscard]] uint64_t extra_memory() const { return memory_ - least_memory; }

  /// For a decoder that can trace what is missing. The spool then leaves half of the free temporary space to
  /// others, and takes only the `far` sources if those are known.
  void keep_less(std::optional<FarSources> far) {
    far_ = std::move(far);
    spool_limit_.reset();
  }

  /// `repeats` are in order, and their sources lie in earlier chunks. A chunk that leaves the ring early may
  /// be needed by near copies too, and must be kept `whole`.
  void append(Bytes chunk, const Replay& replay, std::span<const Repeat> repeats, bool whole = false);

  [[nodiscard]] bool has(Extent range) const;
  [[nodiscard]] uint64_t size() const;
  [[nodiscard]] uint64_t spooled_size() const { return spool_.size(); }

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
    enum class Kept : uint8_t { all, far_sources, nothing } kept = Kept::all;
  };

  // Each step of a chain is a system call, so a page costs at most some tens of microseconds.
  static constexpr uint16_t max_depth = 12;
  // The source of a "repeat" that stands for bytes which are not kept.
  static constexpr uint64_t nowhere = unlimited;

  [[nodiscard]] Chunk chunk_at(uint64_t number) const;
  [[nodiscard]] std::vector<Repeat> left_out(const Chunk& chunk, std::span<const Repeat> repeats) const;
  bool rate_repeats(Chunk& chunk, std::span<const Repeat> repeats) const;
  Chunk spool(Bytes bytes, std::span<const Repeat> repeats, bool whole);
  bool has_room(uint64_t size);

  uint64_t memory_;
  Spool spool_;
  // It is empty until it is first needed.
  std::optional<uint64_t> spool_limit_ = unlimited;
  std::optional<FarSources> far_;
  mutable std::mutex mutex_;
  std::exception_ptr spool_failure_;
  std::vector<Chunk> chunks_;
};

/// For one thread. A short chunk reads as if padded with zeros, and bytes that are not kept are unspecified.
class OldData::Reader final : public RandomSource {
 public:
  explicit Reader(const OldData& old) : old_(old) {}

  [[nodiscard]] uint64_t size() const override { return old_.size(); }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  struct LoadedRepeats {
    uint64_t number = unlimited;
    std::vector<Repeat> repeats;
  };

  std::span<const Repeat> repeats_of(uint64_t number, const Chunk& chunk);
  void read_in_chunk(uint64_t number, size_t start, MutableBytes out);

  const OldData& old_;
  // By depth, so that following a repeat does not unload the list that it is in.
  std::array<LoadedRepeats, max_depth + 1> loaded_;
};

}  // namespace refrain::longrange
