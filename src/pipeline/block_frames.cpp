#include "pipeline/block_frames.hpp"

#include <algorithm>
#include <array>

#include "runtime/resources.hpp"

namespace refrain {
namespace {

constexpr size_t index_trailer_size = sizeof(uint64_t);

[[noreturn]] void throw_bad_index() { throw_corrupt("the block index does not agree with the blocks"); }

}  // namespace

void write_frame_header(Sink& out, const FrameHeader& frame) {
  write_varint(out, frame.plain_size);
  write_varint(out, frame.encoded_size);
}

void write_end_of_frames(Sink& out, Bytes index) {
  std::array<uint8_t, index_trailer_size> trailer{};
  store(trailer, 0, uint64_t{index.size()});
  write_varint(out, 0);
  out.write(index);
  out.write(trailer);
}

void FrameWriter::write(uint64_t plain_size, Bytes head, Bytes rest) {
  const size_t start = index_.size();
  write_frame_header(index_, {.plain_size = plain_size, .encoded_size = head.size() + rest.size()});
  for (const Bytes piece : {Bytes(index_.bytes()).subspan(start), head, rest}) out_.write(piece);
}

std::optional<FrameHeader> FrameReader::next() {
  // A length in more bytes than it needs would shift the blocks from where the index puts them.
  const auto shortest_varint = [&](uint64_t max) {
    size_t count = 0;
    uint8_t last = 0;
    const uint64_t value = parse_varint([&] {
      ++count;
      return last = in_.byte();
    });
    if (value > max || (count > 1 && last == 0)) throw_corrupt("a block has an impossible size");
    return value;
  };
  FrameHeader header{.plain_size = shortest_varint(max_plain_size_)};
  if (header.plain_size == 0) {
    check_index();
    return std::nullopt;
  }
  header.encoded_size = shortest_varint(max_content_size);
  write_frame_header(expected_index_, header);
  index_size_ += header.size();
  return header;
}

Buffer FrameReader::body(const FrameHeader& header) {
  Buffer bytes;
  bytes.reserve(std::min(header.encoded_size, 4 * MiB));
  in_.append_exactly(bytes, header.encoded_size);
  return bytes;
}

void FrameReader::check_index() {
  Hasher found;
  for (uint64_t left = index_size_; left > 0;) {
    if (in_.at_end()) throw_truncated();
    const Bytes piece = in_.peek().first(std::min(left, in_.peek().size()));
    found.write(piece);
    in_.skip(piece.size());
    left -= piece.size();
  }
  std::array<uint8_t, index_trailer_size> trailer{};
  in_.read_exactly(trailer);
  if (found.digest64() != expected_index_.digest64() || load<uint64_t>(trailer) != index_size_ ||
      !in_.at_end()) {
    throw_bad_index();
  }
}

FrameIndex::FrameIndex(RandomSource& encoded, uint64_t max_plain_size, uint64_t memory) {
  if (encoded.size() <= index_trailer_size) throw_truncated();
  const uint64_t index_end = encoded.size() - index_trailer_size;
  std::array<uint8_t, index_trailer_size> trailer{};
  encoded.read_at(index_end, trailer);
  const auto index_size = load<uint64_t>(trailer);
  if (index_size >= index_end || index_size > max_content_size) throw_bad_index();
  // An entry has at least two bytes.
  require_memory({.memory = memory}, index_size * (1 + (sizeof(Frame) / 2)), "the block index");
  Buffer index(index_size);
  encoded.read_at(index_end - index_size, index.bytes());
  frames_.reserve(index_size / 2);

  const uint64_t frames_end = index_end - index_size - 1;
  uint64_t offset = 0;
  for (Cursor entries(index.bytes()); !entries.at_end();) {
    Frame frame;
    frame.plain_size = entries.varint(max_plain_size);
    frame.encoded_size = entries.varint(max_content_size);
    frame.plain_offset = plain_size_;
    frame.encoded_offset = offset + frame.size();
    plain_size_ += frame.plain_size;
    offset = frame.encoded_offset + frame.encoded_size;
    if (frame.plain_size == 0 || plain_size_ > max_content_size || offset > frames_end) throw_bad_index();
    frames_.push_back(frame);
  }
  if (offset != frames_end) throw_bad_index();
}

size_t FrameIndex::find(uint64_t position) const {
  return static_cast<size_t>(std::ranges::upper_bound(frames_, position, {}, &Frame::plain_offset) -
                             frames_.begin()) -
         1;
}

}  // namespace refrain
