// A block as bytes: a few counts, the coded copies, the coded filters, then the literals. Each part can be
// decoded without the others.
#pragma once

#include <memory>

#include "longrange/format/block.hpp"
#include "pipeline/block_frames.hpp"
#include "refrain/coder.hpp"
#include "refrain/compressor.hpp"

namespace refrain::longrange {

/// Where a stream of blocks lies among all positions.
struct Placement {
  /// Of its first byte.
  uint64_t start = 0;
  /// Of what the stream itself calls position 0. It is not 0 if there are members out of its reach.
  uint64_t origin = 0;
  /// Whether it may copy from earlier members.
  bool addition = false;
};

/// The checked counts at the start of an encoded block.
struct BlockLayout {
  static constexpr size_t max_header_size = 6 * max_varint_size;

  /// In an addition: the position of its first byte, which the earlier members give unless they are damaged.
  uint64_t stated_start = 0;
  uint64_t literal_count = 0;
  uint64_t copy_count = 0;
  uint64_t copies_offset = 0;
  /// The size of the filters once they are decoded.
  uint64_t filter_bytes = 0;
  /// Each part ends where the next begins, and the literals at the end of the block.
  uint64_t filters_offset = 0;
  uint64_t literals_offset = 0;
};

class BlockCodec {
 public:
  /// Reads the arguments of longrange that decoding needs.
  explicit BlockCodec(const Arguments& arguments);

  [[nodiscard]] Filters filters() const { return filters_; }
  /// All coders but the modelling one decode the copies in a small share of the whole time.
  [[nodiscard]] bool has_quick_copies() const { return has_quick_copies_; }
  [[nodiscard]] uint64_t max_literals() const { return max_literals_; }
  /// As many as take twice the memory of the literals.
  [[nodiscard]] uint64_t max_copies() const { return max_literals_ / 8; }
  /// What memory is planned for.
  [[nodiscard]] static uint64_t usual_copies(uint64_t literal_count) { return literal_count / 32; }
  /// How many literals the encoder puts in a block with so many copies. Each copy beyond the usual number
  /// displaces as many literals as take its memory, so that no large block needs more than was planned.
  [[nodiscard]] uint64_t literals_beside(uint64_t copy_count) const {
    // The first 4 MiB of copies always fit, since small blocks would lose by being cut.
    const uint64_t free_copies = std::max<uint64_t>(usual_copies(max_literals_), 4 * MiB / sizeof(Copy));
    return saturating_subtract(max_literals_, 8 * saturating_subtract(copy_count, free_copies));
  }
  /// To hold a block both as it is and encoded, and to convert it.
  [[nodiscard]] uint64_t memory(Direction direction, uint64_t literal_count, uint64_t copy_count) const;
  [[nodiscard]] uint64_t decoding_memory(const BlockLayout& layout, const FrameHeader& frame) const;
  [[nodiscard]] uint64_t largest_decoding_memory() const {
    return memory(Direction::decode, max_literals(), max_copies());
  }

  [[nodiscard]] EncodedBlock encode(const Block& block, Placement placement, const Context& context) const;

  /// `start` holds the block's first bytes, at least max_header_size if it has so many.
  [[nodiscard]] BlockLayout layout(Bytes start, const FrameHeader& frame, bool addition) const;
  /// The same, for a block whose stream must start where it says.
  [[nodiscard]] BlockLayout layout(Bytes start, const FrameHeader& frame, Placement placement) const;
  /// `block` comes with its position and span. Copies from position `end` on may be left out.
  void decode_copies(Bytes encoded, const BlockLayout& layout, Block& block, const Context& context,
                     uint64_t end = unlimited) const;
  /// `start` is the position of the stream's first byte.
  void decode_filters(Bytes encoded, const BlockLayout& layout, uint64_t start, Block& block) const;
  /// Those after the first `wanted` may be left unspecified.
  [[nodiscard]] Buffer decode_literals(Bytes encoded, const BlockLayout& layout, const Context& context,
                                       uint64_t wanted = unlimited) const;

 private:
  std::unique_ptr<BlockCompressor> literals_;
  std::unique_ptr<Coder> copies_;
  bool has_quick_copies_;
  uint64_t max_literals_;
  Filters filters_;
};

}  // namespace refrain::longrange
