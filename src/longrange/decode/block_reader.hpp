#pragma once

#include <exception>
#include <map>
#include <optional>

#include "longrange/format/block_codec.hpp"
#include "runtime/parallel.hpp"

namespace refrain::longrange {

/// Where each member of an archive starts, which gives the origin of an addition.
class MemberStarts {
 public:
  /// `reference_size` bytes come before the first member.
  explicit MemberStarts(uint64_t reference_size = 0) : reference_size_(reference_size) {}

  /// Members come in order.
  Placement place(const MemberContext& member, uint64_t start) {
    starts_[member.number] = start;
    return {.start = start,
            .origin = starts_.lower_bound(saturating_subtract(member.number, member.reach))->second -
                      reference_size_,
            .addition = member.reach > 0};
  }

 private:
  uint64_t reference_size_;
  std::map<size_t, uint64_t> starts_;
};

/// Decodes one block, which begins `offset` bytes into its stream.
Block decode_block(const BlockCodec& codec, Bytes body, const FrameHeader& frame, Placement placement,
                   uint64_t offset, const Context& context);

/// Gives the blocks of a stream in order, and decodes the coming ones on other threads.
class BlockReader {
 public:
  BlockReader(const BlockCodec& codec, Source& in, Placement placement, const Context& context);

  /// Nothing at the end. Damage is reported only after all blocks before it.
  std::optional<Block> next();
  /// Waits for the other threads, and returns the memory that their finished blocks hold.
  uint64_t pause();

 private:
  struct Encoded {
    FrameHeader frame;
    Buffer body;
    uint64_t memory;
    uint64_t decoded_memory;
  };

  std::optional<Encoded> read();
  void submit(Encoded encoded);

  const BlockCodec& codec_;
  FrameReader frames_;
  Placement placement_;
  Context context_;
  // The memory of the blocks in flight.
  uint64_t ahead_;
  uint64_t offset_ = 0;
  bool ended_ = false;
  std::exception_ptr damage_;
  // Read, and waiting for room.
  std::optional<Encoded> waiting_;
  // Of the block that was given last, and of those in flight.
  std::deque<uint64_t> decoded_memory_{0};
  OrderedJobs<Block> jobs_;
};

}  // namespace refrain::longrange
