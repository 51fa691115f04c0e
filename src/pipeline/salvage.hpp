// Decoding what is left of a stage's output. Each function writes what it can verify, reports the
// gaps, and returns whether it knows that the plain bytes end where it stopped.
#pragma once

#include "pipeline/block_frames.hpp"
#include "refrain/compressor.hpp"
#include "refrain/damage.hpp"

namespace refrain {

struct FoundFrames {
  /// The frames whose bodies are whole, in order.
  std::vector<Frame> intact;
  /// Where the last frame ends of which anything is known.
  uint64_t plain_size = 0;
  /// Whether that is the end of the plain bytes.
  bool size_known = false;
};

/// Finds the frames from their index if that is intact, and otherwise from their headers and the marks.
FoundFrames find_frames(const DamagedStream& encoded, uint64_t max_plain_size, uint64_t memory);

/// For a stage that knows nothing of damage: decodes up to the first hole.
bool salvage_start(const Compressor& stage, const DamagedStream& encoded, SalvageSink& out,
                   const Context& context);

void write_zeros(Sink& out, uint64_t count);

}  // namespace refrain
