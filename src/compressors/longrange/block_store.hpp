#pragma once

#include <list>
#include <memory>

#include "compressors/longrange/block_codec.hpp"

namespace refrain::longrange {

/// A block whose copies can be searched by position. Its literals are decoded only if needed.
struct SearchableBlock {
  /// Where a copy's literals start, in the block and among its literals.
  struct Start {
    uint32_t offset;
    uint32_t literal;
  };

  size_t number = 0;
  BlockLayout layout{};
  Block block{};
  /// One more than there are copies, for the last literals.
  std::vector<Start> starts{};
  /// Empty until they are first decoded, and null if they are not to be kept.
  std::shared_ptr<Buffer> literals{};

  /// The last of `starts` that is not after `position`. It is sought backwards from index `from`, which
  /// must not be before it, and is found the sooner the closer it is.
  [[nodiscard]] size_t find(uint64_t position, size_t from) const;
};

/// Reads the parts of blocks in any order.
class BlockStore {
 public:
  BlockStore(const BlockCodec& codec, RandomSource& encoded, uint64_t start, const Context& context);

  [[nodiscard]] const FrameIndex& index() const { return index_; }
  /// The position of the first byte of content.
  [[nodiscard]] uint64_t start() const { return start_; }
  /// The result lasts until the next call. It may lack the copies from position `end` on.
  const SearchableBlock& get(size_t number, uint64_t end);
  /// From now on the latest blocks are kept. Fresh memory takes longer than decoding into it, so
  /// that pays only for a reader that is used again.
  void keep_blocks() { keeping_ = true; }
  Buffer encoded_literals(const SearchableBlock& searchable);

 private:
  void load(size_t number, uint64_t end, SearchableBlock& searchable);
  Buffer read(const Frame& frame, uint64_t begin, uint64_t end);

  const BlockCodec& codec_;
  RandomSource& encoded_;
  uint64_t start_;
  Context context_;
  FrameIndex index_;
  bool keeping_ = false;
  SearchableBlock reused_;
  std::list<SearchableBlock> latest_;
  uint64_t held_ = 0;
};

}  // namespace refrain::longrange
