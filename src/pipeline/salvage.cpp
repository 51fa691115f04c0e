#include "pipeline/salvage.hpp"

#include <algorithm>

#include "io/adapters.hpp"
#include "io/streams.hpp"
#include "runtime/resources.hpp"

namespace refrain {
namespace {

void add_frame(FoundFrames& found, const Frame& frame, const DamagedStream& encoded) {
  if (frame.encoded_size <= encoded.intact_from(frame.encoded_offset)) found.intact.push_back(frame);
  found.plain_size = frame.plain_offset + frame.plain_size;
}

std::optional<FoundFrames> frames_from_index(const DamagedStream& encoded, uint64_t max_plain_size,
                                             uint64_t memory) {
  if (!encoded.size_known) return std::nullopt;
  try {
    FunctionFile parts(encoded.bytes->size(), [&](uint64_t offset, MutableBytes out) {
      if (out.size() > encoded.intact_from(offset)) throw_truncated();
      if (!out.empty()) encoded.bytes->read_at(offset, out);
    });
    const FrameIndex index(parts, max_plain_size, memory / 2);
    FoundFrames found{.intact = {}, .size_known = true};
    for (size_t number = 0; found.plain_size < index.plain_size(); ++number) {
      add_frame(found, index[number], encoded);
    }
    return found;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt) throw;
    return std::nullopt;
  }
}

// The frame whose header is at `at`, or nothing if that header is not intact. The end has a plain size of 0.
std::optional<Frame> frame_at(const DamagedStream& encoded, FrameMark at, uint64_t max_plain_size) {
  std::array<uint8_t, 2 * max_varint_size> storage{};
  const MutableBytes header =
      MutableBytes(storage).first(std::min(storage.size(), encoded.intact_from(at.offset)));
  if (header.empty()) return std::nullopt;
  encoded.bytes->read_at(at.offset, header);
  if (header[0] == 0) return Frame();
  if (std::ranges::count_if(header, [](uint8_t byte) { return byte < 0x80; }) < 2) return std::nullopt;
  Cursor sizes(header);
  Frame frame;
  frame.plain_size = sizes.varint(std::min(max_plain_size, max_content_size - at.plain_offset));
  frame.encoded_size = sizes.varint(max_content_size);
  frame.plain_offset = at.plain_offset;
  frame.encoded_offset = at.offset + header.size() - sizes.rest().size();
  return frame;
}

}  // namespace

FoundFrames find_frames(const DamagedStream& encoded, uint64_t max_plain_size, uint64_t memory) {
  if (auto listed = frames_from_index(encoded, max_plain_size, memory)) return std::move(*listed);
  FoundFrames found;
  auto mark = encoded.marks.begin();
  for (FrameMark at; !found.size_known;) {
    if (const std::optional<Frame> frame = frame_at(encoded, at, max_plain_size)) {
      found.size_known = frame->plain_size == 0;
      if (!found.size_known) add_frame(found, *frame, encoded);
      // While a vector grows, it takes three times its size.
      require_memory({.memory = memory}, 3 * sizeof(Frame) * found.intact.size(), "the list of blocks");
      at = {.offset = frame->encoded_offset + frame->encoded_size, .plain_offset = found.plain_size};
      continue;
    }
    mark = std::find_if(mark, encoded.marks.end(), [&](const FrameMark& later) {
      return later.offset > at.offset && later.plain_offset > at.plain_offset;
    });
    if (mark == encoded.marks.end()) break;
    at = *mark;
    found.plain_size = at.plain_offset;
  }
  return found;
}

bool salvage_start(const Compressor& stage, const DamagedStream& encoded, SalvageSink& out,
                   const Context& context) {
  Slice start(*encoded.bytes, 0, encoded.intact_from(0));
  bool reached_hole = false;
  FunctionSource in([&](MutableBytes room) {
    const size_t count = start.read(room);
    reached_hole = count == 0 && !encoded.is_whole();
    if (reached_hole) throw_truncated();
    return count;
  });
  try {
    stage.decode(in, out, context);
    return true;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt || !reached_hole) throw;
    return false;
  }
}

void write_zeros(Sink& out, uint64_t count) {
  const std::vector<uint8_t> zeros(std::min(count, 256 * KiB));
  for (; count > 0; count -= std::min(count, zeros.size())) {
    out.write(Bytes(zeros).first(std::min(count, zeros.size())));
  }
}

void SpooledStream::write(Bytes bytes) {
  const uint64_t spool_offset = spool_.size();
  guarded_.write(bytes);
  const std::scoped_lock lock(mutex_);
  add_extent(remains_.intact, {.offset = size_, .size = bytes.size()});
  spool_offsets_.resize(remains_.intact.size(), spool_offset);
  size_ += bytes.size();
}

void SpooledStream::lose(uint64_t count) {
  const std::scoped_lock lock(mutex_);
  if (count > saturating_subtract(max_content_size, size_))
    throw_corrupt("the content has an impossible size");
  size_ += count;
}

uint64_t SpooledStream::size() const {
  const std::scoped_lock lock(mutex_);
  return size_;
}

void SpooledStream::read_at(uint64_t offset, MutableBytes out) {
  const std::scoped_lock lock(mutex_);
  if (offset > size_ || out.size() > size_ - offset) throw_truncated();
  std::ranges::fill(out, 0);
  const std::vector<Extent>& intact = remains_.intact;
  const uint64_t end = offset + out.size();
  for (auto range = std::ranges::upper_bound(intact, offset, {}, &Extent::end);
       range != intact.end() && range->offset < end; ++range) {
    const uint64_t from = std::max(range->offset, offset);
    spool_.read_at(spool_offsets_[static_cast<size_t>(range - intact.begin())] + (from - range->offset),
                   out.first(std::min(range->end(), end) - offset).subspan(from - offset));
  }
}

}  // namespace refrain
