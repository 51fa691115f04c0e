// Old history for data that cannot be read again, such as a pipe's. A chunk that is mostly copies is
// kept as a list of them, and only its other bytes are written, so the temporary file grows with what
// is new in the data rather than with its size.
#pragma once

#include <array>
#include <mutex>
#include <span>
#include <vector>

#include "io/spool.hpp"

namespace refrain::longrange {

/// Bytes of a chunk that equal those at an earlier offset of the content.
struct Repeat {
  uint32_t start;
  uint32_t length;
  uint64_t source;
};

/// One thread may append while another reads.
class CopySpool final : public RandomSource {
 public:
  /// Shorter repeats take longer to follow than to write.
  static constexpr uint64_t min_repeat = 512;

  explicit CopySpool(size_t chunk_size) : chunk_size_(chunk_size) {}

  /// `repeats` are in order, and their sources lie in earlier chunks.
  void append(Bytes chunk, std::span<const Repeat> repeats);

  [[nodiscard]] uint64_t size() const override;
  void read_at(uint64_t offset, MutableBytes out) override;
  [[nodiscard]] uint64_t spooled_size() const { return file_.size(); }

 private:
  // In the file, a chunk is its repeats and then the bytes between them.
  struct Chunk {
    uint64_t file_offset = 0;
    uint32_t repeat_count = 0;
    // How many repeats a read may have to follow in turn, and about how many pieces the chunk falls into.
    uint16_t depth = 0;
    uint16_t pieces = 1;
  };
  struct LoadedRepeats {
    uint64_t number = unlimited;
    std::vector<Repeat> repeats;
  };
  static constexpr uint16_t max_depth = 12;

  [[nodiscard]] Chunk chunk_at(uint64_t number) const;
  [[nodiscard]] Chunk plan(std::span<const Repeat> repeats) const;
  std::span<const Repeat> repeats_of(uint64_t number, const Chunk& chunk);
  void read_in_chunk(uint64_t number, size_t start, MutableBytes out);

  size_t chunk_size_;
  Spool file_{0};
  mutable std::mutex mutex_;
  std::vector<Chunk> chunks_;
  // By depth, so that following a repeat does not unload the list that it is in.
  std::array<LoadedRepeats, max_depth + 1> loaded_;
};

}  // namespace refrain::longrange
