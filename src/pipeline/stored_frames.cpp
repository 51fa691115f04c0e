#include "pipeline/stored_frames.hpp"

#include <algorithm>

#include "io/byte_reader.hpp"
#include "io/streams.hpp"

namespace refrain {
namespace {

// Smaller frames are not listed, so that the list stays small whatever an archive holds.
constexpr uint64_t min_listed_size = 64 * KiB;

// The two sizes of a frame, and the zero that marks its block as stored.
std::vector<uint8_t> stored_header(uint64_t plain_size) {
  std::vector<uint8_t> header;
  VectorSink out(header);
  for (const uint64_t number : {plain_size, plain_size + 1, uint64_t{0}}) write_varint(out, number);
  return header;
}

}  // namespace

void StoredFrames::observe(Bytes encoded) {
  while (!encoded.empty()) {
    const size_t skipped = std::min(to_skip_, encoded.size());
    to_skip_ -= skipped;
    if (skipped == 0) take_header_byte(encoded.front());
    encoded = encoded.subspan(std::max<size_t>(skipped, 1));
  }
}

void StoredFrames::take_header_byte(uint8_t byte) {
  // A byte below 0x80 ends a number.
  const bool starts_body = std::ranges::count_if(header_, [](uint8_t seen) { return seen < 0x80; }) == 2;
  header_.push_back(byte);
  // The index follows a size of 0. What else is wrong with a header, its reader will say.
  if (header_.front() == 0 || header_.size() > max_varint_size) to_skip_ = unlimited;
  if (!starts_body || to_skip_ != 0) return;

  Cursor sizes(header_);
  const uint64_t plain_size = sizes.varint();
  to_skip_ = sizes.varint() - 1;
  const uint64_t body_offset = offset_ + header_.size();
  if (plain_size >= min_listed_size && header_ == stored_header(plain_size)) {
    const std::scoped_lock lock(mutex_);
    frames_.push_back({.offset = offset_,
                       .body_offset = body_offset,
                       .plain_offset = plain_offset_,
                       .plain_size = plain_size});
  }
  offset_ = body_offset + to_skip_;
  plain_offset_ += plain_size;
  header_.clear();
}

std::optional<StoredFrames::StoredFrame> StoredFrames::frame_at(uint64_t offset) const {
  const std::scoped_lock lock(mutex_);
  const auto frame = std::ranges::upper_bound(frames_, offset, {}, &StoredFrame::end);
  return frame != frames_.end() && frame->offset <= offset ? std::optional(*frame) : std::nullopt;
}

bool StoredFrames::holds(uint64_t offset, uint64_t size) const {
  for (const uint64_t end = offset + size; offset < end;) {
    const std::optional<StoredFrame> frame = frame_at(offset);
    if (!frame || frame->plain_offset + frame->plain_size > available_) return false;
    offset = frame->end();
  }
  return true;
}

void StoredFrames::read_at(uint64_t offset, MutableBytes out) {
  while (!out.empty()) {
    const std::optional<StoredFrame> frame = frame_at(offset);
    if (!frame) throw Error(ErrorCode::misuse, "read of bytes that the first stage has changed");
    const bool in_header = offset < frame->body_offset;
    const MutableBytes part =
        out.first(std::min(out.size(), (in_header ? frame->body_offset : frame->end()) - offset));
    if (in_header) {
      copy_bytes(Bytes(stored_header(frame->plain_size)).subspan(offset - frame->offset, part.size()), part);
    } else {
      plain_->read_at(frame->plain_offset + (offset - frame->body_offset), part);
    }
    offset += part.size();
    out = out.subspan(part.size());
  }
}

}  // namespace refrain
