// The framing of a stage's blocks, with an index at the end; see docs/format.md.
#pragma once

#include <optional>
#include <vector>

#include "io/byte_reader.hpp"
#include "io/hash.hpp"
#include "io/varint.hpp"
#include "refrain/compressor.hpp"

namespace refrain {

struct FrameHeader {
  uint64_t plain_size = 0;
  uint64_t encoded_size = 0;

  /// Of the header itself.
  [[nodiscard]] uint64_t size() const { return varint_size(plain_size) + varint_size(encoded_size); }
};

/// It comes before the block, and again in the index.
void write_frame_header(Sink& out, const FrameHeader& frame);
/// What follows the last frame. `index` holds the headers of all frames.
void write_end_of_frames(Sink& out, Bytes index);

/// A block with the size of what it decodes to.
struct EncodedBlock {
  uint64_t plain_size = 0;
  Buffer bytes;
};

class FrameWriter final : public BlockSink {
 public:
  explicit FrameWriter(Sink& out) : out_(out) {}

  void write(const EncodedBlock& block) { write(block.plain_size, {}, block.bytes.bytes()); }
  void write(uint64_t plain_size, Bytes head, Bytes rest) override;
  void finish() { write_end_of_frames(out_, index_.bytes()); }

 private:
  Sink& out_;
  Buffer index_;
};

/// Reads frames in order, and at the end checks that the index agrees with them, so that random
/// access cannot see other content than a full decoding.
class FrameReader {
 public:
  FrameReader(Source& in, uint64_t max_plain_size) : in_(in), max_plain_size_(max_plain_size) {}

  /// Nothing at the end. Otherwise body() must follow.
  std::optional<FrameHeader> next();
  Buffer body(const FrameHeader& header);

 private:
  void check_index();

  ByteReader in_;
  uint64_t max_plain_size_;
  Hasher expected_index_;
  uint64_t index_size_ = 0;
};

struct Frame : FrameHeader {
  uint64_t plain_offset = 0;
  /// Of the body, in the encoded stream.
  uint64_t encoded_offset = 0;
};

class FrameIndex {
 public:
  FrameIndex(RandomSource& encoded, uint64_t max_plain_size, uint64_t memory);

  [[nodiscard]] uint64_t plain_size() const { return plain_size_; }
  [[nodiscard]] std::span<const Frame> frames() const { return frames_; }
  [[nodiscard]] const Frame& operator[](size_t number) const { return frames_[number]; }
  /// The number of the frame that holds a position below plain_size().
  [[nodiscard]] size_t find(uint64_t position) const;

 private:
  std::vector<Frame> frames_;
  uint64_t plain_size_ = 0;
};

}  // namespace refrain
