#pragma once

#include <memory>
#include <vector>

#include "longrange/decode/block_reader.hpp"
#include "pipeline/expansion_guard.hpp"

namespace refrain::longrange {

/// A block without its literals.
struct BlockCopies {
  BlockLayout layout{};
  Block block{};
};

/// Reads the parts of blocks in any order, from one stream or from several members of an archive. Each stream
/// starts with a new chunk, and zeros fill the gap before it. Once all are added, any number of threads may
/// read.
class BlockStore {
 public:
  struct Stream {
    std::shared_ptr<const BlockCodec> codec;
    std::shared_ptr<RandomSource> encoded;
    Placement placement;
  };
  /// A block, or the gap after a stream.
  struct Entry {
    uint64_t position = 0;
    Frame frame;
    std::optional<size_t> stream;
  };

  /// `start` is the size of the reference.
  explicit BlockStore(uint64_t start) : start_(start), end_(start), member_starts_(start) {}

  /// Adds those members from `first` up to `end` that can be copied from.
  void add_members(const MemberContext& archive, size_t first, size_t end, const Context& context);
  /// Adds the stream of one member.
  void add(std::shared_ptr<const BlockCodec> codec, std::shared_ptr<RandomSource> encoded,
           const MemberContext& member, const Context& context);

  [[nodiscard]] uint64_t start() const { return start_; }
  [[nodiscard]] uint64_t end() const { return end_; }
  [[nodiscard]] uint64_t next_start() const {
    return start_ + (divide_up(end_ - start_, chunk_size) * chunk_size);
  }
  [[nodiscard]] std::span<const Stream> streams() const { return streams_; }
  [[nodiscard]] const Entry& operator[](size_t number) const { return entries_[number]; }
  /// The number of the entry that holds a position from start() to end().
  [[nodiscard]] size_t find(uint64_t position) const;
  [[nodiscard]] const Stream& stream_of(size_t number) const {
    return streams_.at(entries_[number].stream.value_or(unlimited));
  }

  /// Call it before each pass over the blocks.
  void begin_pass() const {
    if (guard_) guard_->restart(end_);
  }
  [[nodiscard]] BlockLayout layout(size_t number) const;
  /// It may lack the copies from position `end` on.
  [[nodiscard]] BlockCopies copies(size_t number, uint64_t end, const Context& context) const;
  /// Those after the first `wanted` may be unspecified.
  [[nodiscard]] Buffer literals(size_t number, const BlockLayout& layout, uint64_t wanted,
                                const Context& context) const;
  [[nodiscard]] std::vector<ChunkFilter> filters(size_t number) const;

 private:
  [[nodiscard]] Buffer read(size_t number, uint64_t begin, uint64_t end) const;

  // For the codecs of the members that were added by their spec.
  std::unique_ptr<ExpansionGuard> guard_;
  uint64_t start_;
  uint64_t end_;
  std::vector<Stream> streams_;
  std::vector<Entry> entries_;
  MemberStarts member_starts_;
};

}  // namespace refrain::longrange
