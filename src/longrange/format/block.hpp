// What the matcher produces and the decoder executes. Positions count from the start of the
// reference file, which comes before the content.
#pragma once

#include <vector>

#include "longrange/format/chunk_filter.hpp"

namespace refrain::longrange {

/// Ties each position to the one it is copied from. Copies that follow an edit often share one.
struct Diagonal {
  /// Forwards, position - source. On the reverse strand, position + source.
  uint64_t offset = 0;
  bool reverse = false;

  [[nodiscard]] uint64_t source_of(uint64_t position) const {
    return reverse ? offset - position : position - offset;
  }
  bool operator==(const Diagonal&) const = default;
};

/// Some literals, then a copy.
struct Copy {
  /// The lowest position that is read.
  uint64_t source : 63;
  /// Whether it is the reverse complement of what is read.
  uint64_t reverse : 1;
  uint32_t literals;
  uint32_t length;

  static Copy along(Diagonal diagonal, uint64_t position, uint64_t literal_count, uint64_t copied) {
    constexpr uint64_t source_mask = unlimited >> 1;
    return {.source = diagonal.source_of(diagonal.reverse ? position + copied - 1 : position) & source_mask,
            .reverse = diagonal.reverse,
            .literals = static_cast<uint32_t>(literal_count),
            .length = static_cast<uint32_t>(copied)};
  }
  [[nodiscard]] Diagonal diagonal(uint64_t position) const {
    const uint64_t lowest = source;
    return {.offset = reverse ? position + lowest + length - 1 : position - lowest, .reverse = reverse != 0};
  }
};

/// Keeps lengths within 32 bits.
inline constexpr uint64_t max_block_span = GiB;

struct Block {
  uint64_t position = 0;
  /// Bytes covered, by literals and copies together.
  uint64_t span = 0;
  std::vector<Copy> copies{};
  /// Those that no copy claims come last.
  Buffer literals{};
  /// Of the chunks that start in it.
  std::vector<ChunkFilter> filters{};

  /// Moves it and all that it refers to.
  void shift(uint64_t distance) {
    if (distance == 0) return;
    position += distance;
    for (Copy& copy : copies) copy.source = (copy.source + distance) & (unlimited >> 1);
    for (ChunkFilter& filter : filters) filter.position += distance;
  }
};

}  // namespace refrain::longrange
