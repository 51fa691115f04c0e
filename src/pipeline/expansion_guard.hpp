#pragma once

#include <atomic>

#include "io/bytes.hpp"
#include "refrain/context.hpp"

namespace refrain {

/// Bounds the bytes that the stages of a decoding pipeline pass each other, in nested pipelines too.
/// A crafted stage can expand without end into one that swallows it all, which no limit on memory or
/// output would notice.
class ExpansionGuard {
 public:
  explicit ExpansionGuard(const Context& context);

  /// Starts afresh, for work that leads to `output` bytes and to what is added later.
  void restart(uint64_t output);
  void add_output(uint64_t size) { output_ += size; }
  /// Throws ErrorCode::memory_limit once they are out of all proportion to the output.
  void add_intermediate(uint64_t size);

 private:
  uint64_t slack_;
  std::atomic<uint64_t> output_ = 0;
  std::atomic<uint64_t> intermediate_ = 0;
};

/// Tells a guard what one stage writes.
class GuardedSink final : public Sink {
 public:
  GuardedSink(Sink& out, ExpansionGuard& guard, const Context& context, bool is_output)
      : out_(out), guard_(guard), context_(context), is_output_(is_output) {}

  void write(Bytes bytes) override;
  RandomSource* replay() override { return out_.replay(); }

 private:
  Sink& out_;
  ExpansionGuard& guard_;
  Context context_;
  bool is_output_;
};

}  // namespace refrain
