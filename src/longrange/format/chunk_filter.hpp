// Rewrites FASTA and machine code, wherever they lie, so that their repeats show. The content is filtered
// in chunks, and a chunk keeps its size. So positions in the content and in the history agree, and a chunk
// with neither kind costs nothing. See docs/formats/longrange.md.
#pragma once

#include <optional>
#include <vector>

#include "compressors/code/code_finder.hpp"
#include "io/buffer.hpp"

namespace refrain::longrange {

/// Part of the format. It is also the unit in which the history is read, written and kept.
inline constexpr size_t chunk_size = MiB;

/// Which filters may be used. Each includes those before it.
enum class Filters : uint8_t { none, fasta, x86 };

/// How one chunk was filtered.
struct ChunkFilter {
  /// Where the chunk starts.
  uint64_t position = 0;
  /// The regions whose addresses were converted.
  std::vector<x86::CodeRegion> code{};
  /// The size of the FASTA block that the chunk then became, or 0. The chunk is padded after it.
  uint32_t fasta_size = 0;
  /// The start of that block, if the chunk cannot hold all of it.
  std::vector<uint8_t> overflow{};

  /// At least what write_filters() takes for it.
  [[nodiscard]] size_t max_stored_size() const { return 16 + (12 * code.size()) + overflow.size(); }
};

/// The most that the filters of one block take as bytes. It is twice the largest overflow.
inline constexpr size_t max_filter_bytes = chunk_size / 2;

/// Kinds of data that are searched in different ways. Padding is not searched.
enum class Material : uint8_t { plain, code, bases, padding };

struct Stretch {
  Material material;
  size_t size;
};

struct FilteredChunk {
  std::optional<ChunkFilter> filter;
  /// What the chunk consists of now, in order.
  std::vector<Stretch> stretches;

  [[nodiscard]] size_t size() const {
    size_t total = 0;
    for (const Stretch& stretch : stretches) total += stretch.size;
    return total;
  }
};

/// Filters the chunks of one stream, in order.
class ChunkFilterer {
 public:
  explicit ChunkFilterer(Filters filters, x86::CodeFinder::State state = {})
      : filters_(filters), code_finder_(state) {}
  [[nodiscard]] x86::CodeFinder::State state() const { return code_finder_.state(); }

  FilteredChunk apply(MutableBytes chunk, uint64_t position) {
    return apply(chunk, position, find_code(chunk));
  }
  /// The same in two steps, of which only the first must see the chunks in order.
  std::vector<x86::CodeRegion> find_code(Bytes chunk);
  [[nodiscard]] FilteredChunk apply(MutableBytes chunk, uint64_t position,
                                    std::span<const x86::CodeRegion> code) const;

 private:
  Filters filters_;
  x86::CodeFinder code_finder_;
};

/// Throws ErrorCode::corrupt unless the region lies within a chunk of this size.
void check_within_chunk(const x86::CodeRegion& region, size_t size);

/// Writes the content of a filtered chunk to `plain`, which has the same size.
void restore_chunk(const ChunkFilter& filter, Bytes chunk, MutableBytes plain);

/// The filters of the chunks that start in a block, which begins at `position`.
void write_filters(std::span<const ChunkFilter> filters, uint64_t position, Buffer& out);
/// `start` is the position of the stream's first chunk.
std::vector<ChunkFilter> read_filters(Bytes bytes, uint64_t start, uint64_t position, uint64_t span);

}  // namespace refrain::longrange
