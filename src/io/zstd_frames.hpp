// Whole Zstandard frames in memory, for the stage and the coder of that name.
#pragma once

#include <memory>

#include "io/buffer.hpp"

namespace refrain {

/// Safe on several threads. It keeps zstd's contexts, which are slow to set up, until it is destroyed.
class ZstdFrames {
 public:
  static constexpr int max_level = 22;

  explicit ZstdFrames(int level);
  ZstdFrames(const ZstdFrames&) = delete;
  ZstdFrames& operator=(const ZstdFrames&) = delete;
  ~ZstdFrames();

  /// Appends one frame, whose window spans all of `plain` from level 16 on. A context of more than
  /// `max_kept` bytes is not kept.
  void compress(Bytes plain, Buffer& out, uint64_t max_kept = unlimited) const;
  /// Fills all of `plain`, or throws.
  void decompress(Bytes frame, MutableBytes plain) const;
  /// Fills at least the first `wanted` bytes of `plain`, which has room for all.
  void decompress_prefix(Bytes frame, MutableBytes plain, size_t wanted) const;

  [[nodiscard]] uint64_t compress_memory(uint64_t size) const;
  /// A context takes 94 KiB in zstd 1.5; the rest is a margin for other versions.
  [[nodiscard]] static constexpr uint64_t decompress_memory() { return 160 * KiB; }
  /// decompress_prefix() also holds a window, and one zstd block on either side of it.
  [[nodiscard]] static constexpr uint64_t prefix_memory(uint64_t size) {
    return decompress_memory() + size + (256 * KiB);
  }

 private:
  struct Pools;
  int level_;
  std::unique_ptr<Pools> pools_;
};

}  // namespace refrain
