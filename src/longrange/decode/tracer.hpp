// Fetches ranges of the content from the archive itself, by following them back through the copies.
#pragma once

#include <span>

#include "longrange/decode/block_store.hpp"
#include "longrange/decode/part.hpp"
#include "runtime/block_cache.hpp"

namespace refrain::longrange {

/// The copies of a block, to be searched by position.
struct SearchableBlock : BlockCopies {
  /// Where a copy's literals start, in the block and among its literals.
  struct Start {
    uint32_t offset;
    uint32_t literal;
  };

  explicit SearchableBlock(BlockCopies copies);

  /// The last of `starts` that is not after `position`. It is sought backwards from index `from`, which
  /// must not be before it, and is found the sooner the closer it is.
  [[nodiscard]] size_t find(uint64_t position, size_t from) const;

  /// One more than there are copies, for the last literals.
  std::vector<Start> starts;
};

/// Where the blocks of one store stay between sweeps.
struct TracedBlocks {
  explicit TracedBlocks(BlockCache* cache) : copies(cache), literals(cache) {}

  CachedBlocks<SearchableBlock> copies;
  CachedBlocks<Buffer> literals;
};

/// A step of tracing takes about as long as decoding this many bytes in order.
inline constexpr uint64_t bytes_per_step = 64;

struct Tracing {
  /// Has all that lies before the store, and before position `floor`.
  RandomSource* earlier = nullptr;
  uint64_t floor = 0;
  /// It gives up after so many steps, each for one piece of a range, or after decoding so much of the
  /// archive.
  uint64_t max_steps = unlimited;
  uint64_t max_encoded = unlimited;
  /// Without it, blocks are decoded only as far as they are needed, and are not kept.
  const TracedBlocks* cache = nullptr;
};

/// Fills the targets, which must not overlap. Returns false if it gave up.
bool trace_requests(const BlockStore& store, std::span<const Request> requests, Tracing how,
                    const Context& context);

}  // namespace refrain::longrange
