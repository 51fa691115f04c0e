// What a running module is given: its share of the machine, and a way to report phases and progress.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>

#include "refrain/io.hpp"

namespace refrain {

/// Watches one job. All members are safe on any thread.
class REFRAIN_API Monitor {
 public:
  virtual ~Monitor() = default;

  virtual void begin_phase(std::string_view name) = 0;
  virtual void end_phase(std::string_view name) noexcept = 0;
  /// Throws if the job has been cancelled.
  virtual void poll() = 0;

  /// See announce_work() and report_work().
  virtual void announce(std::uint64_t /*spanned*/, std::uint64_t /*coded*/) {}
  virtual void add_done(std::uint64_t /*bytes*/) {}
  /// Told when the coding of a block begins and ends.
  virtual void add_running_blocks(int /*change*/) noexcept {}
};

/// Both are in refrain/member.hpp.
struct MemberContext;
class BlockCache;

struct Context {
  /// At most this many threads. The output must not depend on it.
  unsigned threads = 1;
  /// At most this many bytes of memory, for this module and those that it calls.
  std::uint64_t memory = std::numeric_limits<std::uint64_t>::max();
  /// The reference file, for the stage that uses it.
  RandomSource* reference = nullptr;
  Monitor* monitor = nullptr;
  /// The archive around the member, for the last stage of its pipeline.
  const MemberContext* member = nullptr;
  /// In Compressor::open(), where the result can keep what it has decoded.
  BlockCache* cache = nullptr;

  /// Throws if the job was cancelled. Reading and writing check this too; call it in long computations.
  void poll() const {
    if (monitor != nullptr) monitor->poll();
  }

  /// A copy of this context for a nested module, with another memory limit and nothing of the archive.
  [[nodiscard]] Context with_memory(std::uint64_t bytes) const {
    return {.threads = threads, .memory = bytes, .reference = nullptr, .monitor = monitor};
  }
};

/// For a streaming stage, as soon as it knows of more blocks: they span so many plain bytes, of which so many
/// have to be coded. The pipeline does this for a BlockCompressor.
inline void announce_work(const Context& context, std::uint64_t spanned, std::uint64_t coded) {
  if (context.monitor != nullptr) context.monitor->announce(spanned, coded);
}

/// Takes the place of Context::poll() in a loop that has coded `bytes` more plain bytes, so that a slow block
/// shows progress.
inline void report_work(const Context& context, std::uint64_t bytes) {
  if (context.monitor != nullptr) context.monitor->add_done(bytes);
  context.poll();
}

/// Adds the time for which this object exists to the named phase's statistics. `name` must outlive it.
class Phase {
 public:
  Phase(const Context& context, std::string_view name) : monitor_(context.monitor), name_(name) {
    if (monitor_ != nullptr) monitor_->begin_phase(name_);
  }
  ~Phase() {
    if (monitor_ != nullptr) monitor_->end_phase(name_);
  }
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;

 private:
  Monitor* monitor_;
  std::string_view name_;
};

}  // namespace refrain
