// Decoding what is left of a stage's output. Each function writes what it can verify, reports the
// gaps, and returns whether it knows that the plain bytes end where it stopped.
#pragma once

#include <mutex>

#include "io/spool.hpp"
#include "pipeline/block_frames.hpp"
#include "pipeline/expansion_guard.hpp"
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

/// Keeps what one stage salvages for the next, which needs to read it in any order. The gaps take no room,
/// since a few bytes can claim one of any size.
class SpooledStream final : public SalvageSink, public RandomSource {
 public:
  SpooledStream(ExpansionGuard& guard, const Context& context) : guarded_(spool_, guard, context, false) {}

  void write(Bytes bytes) override;
  void lose(uint64_t count) override;
  RandomSource* replay() override { return this; }
  DamagedStream& remains() { return remains_; }

  [[nodiscard]] uint64_t size() const override;
  void read_at(uint64_t offset, MutableBytes out) override;
  [[nodiscard]] bool is_thread_safe() const override { return true; }

 private:
  Spool spool_{MiB};
  GuardedSink guarded_;
  mutable std::mutex mutex_;
  DamagedStream remains_{.bytes = this};
  // Where each intact range starts in the spool.
  std::vector<uint64_t> spool_offsets_;
  uint64_t size_ = 0;
};

}  // namespace refrain
