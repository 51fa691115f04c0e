#pragma once

#include <list>
#include <map>
#include <memory>

#include "longrange/decode/block_reader.hpp"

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

/// Reads the parts of blocks in any order, from one stream or from all members of an archive. Each
/// stream starts with a new chunk, and zeros fill the gap before it.
class BlockStore {
 public:
  struct Stream {
    std::shared_ptr<const BlockCodec> codec;
    std::function<std::shared_ptr<RandomSource>()> open;
    Placement placement;
  };
  /// A block, or the gap after a stream.
  struct Entry {
    uint64_t position = 0;
    Frame frame;
    std::optional<size_t> stream;

    [[nodiscard]] uint64_t end() const { return position + frame.plain_size; }
  };

  /// `start` is the size of the reference.
  explicit BlockStore(uint64_t start) : start_(start), end_(start), member_starts_(start) {}

  /// Adds the members before number `end` that are not here yet and that can be copied from.
  void add_members(const Surroundings& surroundings, size_t end, const Context& context);
  /// Adds the stream of the member that `surroundings` describe.
  void add(std::shared_ptr<const BlockCodec> codec, std::function<std::shared_ptr<RandomSource>()> open,
           const Surroundings& surroundings, const Context& context);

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
  void begin_pass() {
    if (guard_) guard_->restart(end_);
  }
  /// The result lasts until the next call. It may lack the copies from position `end` on.
  const SearchableBlock& get(size_t number, uint64_t end, const Context& context);
  /// Returns a task that decodes the copies of a block, for the next get(). That must not be called while the
  /// task runs.
  std::function<void()> read_ahead(size_t number, const Context& context);
  /// From now on the latest blocks are kept. Fresh memory takes longer than decoding into it, so
  /// that pays only for a reader that is used again.
  void keep_blocks() { keeping_ = true; }
  Buffer encoded_literals(const SearchableBlock& searchable);
  std::vector<ChunkFilter> filters(size_t number);

 private:
  Buffer read_copies(size_t number, SearchableBlock& searchable, const Context& context);
  void decode_copies(Bytes encoded, uint64_t end, SearchableBlock& searchable, const Context& context) const;
  BlockLayout layout(size_t number);
  Buffer read(size_t number, uint64_t begin, uint64_t end);

  // For the codecs of the members that were added by their spec.
  std::unique_ptr<ExpansionGuard> guard_;
  uint64_t start_;
  uint64_t end_;
  std::vector<Stream> streams_;
  std::vector<Entry> entries_;
  MemberStarts member_starts_;
  size_t members_seen_ = 0;
  // Members with the same spec share one.
  std::map<std::string, std::shared_ptr<const BlockCodec>> codecs_;
  // Only one stream is open at a time, since an archive can have very many.
  std::optional<size_t> open_stream_;
  std::shared_ptr<RandomSource> open_;

  bool keeping_ = false;
  SearchableBlock reused_;
  SearchableBlock ahead_;
  bool has_ahead_ = false;
  std::list<SearchableBlock> latest_;
  uint64_t held_ = 0;
};

}  // namespace refrain::longrange
