// The framing of blocks in the pieces in which ranks handle it; see docs/format.md.
#pragma once

#include "container/records.hpp"
#include "pipeline/block_frames.hpp"

namespace refrain::cluster {

/// It comes before the block, and again in the index.
inline void write_frame_header(Sink& out, const FrameHeader& frame) {
  write_varint(out, frame.plain_size);
  write_varint(out, frame.encoded_size);
}

/// What follows the last frame. `index` holds the headers of all frames.
inline void write_end_of_frames(Sink& out, Bytes index) {
  write_varint(out, 0);
  out.write(index);
  container::write_word(out, uint64_t{index.size()});
}

}  // namespace refrain::cluster
