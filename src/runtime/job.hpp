#pragma once

#include <chrono>
#include <deque>
#include <memory>
#include <mutex>
#include <new>
#include <string>

#include "io/buffer.hpp"
#include "io/streams.hpp"
#include "refrain/refrain.hpp"
#include "runtime/memory_budget.hpp"
#include "runtime/phase_recorder.hpp"

namespace refrain {

/// One call of the API: holds its memory budget, and keeps its progress and statistics. Any number of threads
/// may use it.
class Job final : public Monitor {
 public:
  explicit Job(Options options);

  /// A limit that leaves the modules at least so much.
  static uint64_t limit_for(uint64_t modules);

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] MemoryBudget& budget() { return budget_; }
  /// For an input of this size, if it is known. Its memory is all that has not been reserved.
  [[nodiscard]] Context context(std::optional<uint64_t> size = {});
  /// A caller's source in a form that any number of threads may read at once.
  RandomSource& for_all_threads(RandomSource& source);

  void warn(const std::string& text);
  /// Reports more bytes read and written. Throws if the caller cancels.
  void advance(uint64_t read, uint64_t written);
  void finish(const std::string& spec);

  void begin_phase(std::string_view name) override;
  void end_phase(std::string_view name) noexcept override;
  void poll() override { advance(0, 0); }
  void announce(uint64_t spanned, uint64_t coded) override;
  void add_done(uint64_t bytes) override;
  void add_running_blocks(int change) noexcept override;

 private:
  void add_busy_time();

  Options options_;
  unsigned threads_;
  MemoryBudget budget_;
  MemoryBudget::Reservation process_memory_;
  MemoryBudget::Reservation recycling_memory_;
  BufferRecycling recycling_;
  std::unique_ptr<PhaseRecorder> recorder_;

  std::mutex mutex_;
  Progress progress_;
  int running_blocks_ = 0;
  std::chrono::steady_clock::time_point busy_since_;
  bool cancelled_ = false;
  // One lock serves all sources, since one object may have several roles, such as reference and input.
  std::mutex source_mutex_;
  std::deque<LockedSource> locked_;
};

/// A caller's source as the library sees it: it starts where the call found it, its replay is safe for all
/// threads, and what is read counts towards the progress.
class WatchedSource final : public ForwardingSource {
 public:
  WatchedSource(Source& in, Job& job);

  size_t read(MutableBytes out) override { return counted(in_.read(out)); }
  size_t pass_over(size_t count) override { return replay_ ? counted(in_.pass_over(count)) : 0; }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return size_; }
  RandomSource* replay() override { return replay_ ? &*replay_ : nullptr; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return position_; }
  /// All of it for reading in any order, if it is a file.
  RandomSource* as_file() { return replay_ && replay_->size() == size_ ? replay() : nullptr; }

 private:
  size_t counted(size_t size);

  Job& job_;
  std::optional<uint64_t> size_;
  std::optional<Slice> replay_;
  uint64_t position_ = 0;
};

/// The same for a caller's sink. It refuses more than `limit` bytes.
class WatchedSink final : public Sink {
 public:
  WatchedSink(Sink& out, Job& job, std::optional<uint64_t> limit = {});

  void write(Bytes bytes) override;
  RandomSource* replay() override { return replay_ ? &*replay_ : nullptr; }
  [[nodiscard]] uint64_t size() const { return size_; }

 private:
  Sink& out_;
  Job& job_;
  uint64_t limit_;
  std::optional<Slice> replay_;
  uint64_t size_ = 0;
};

/// Runs the body of an API call, so that running out of memory is an Error like any other.
template <typename Body>
auto guard_allocation(Body body) {
  try {
    return body();
  } catch (const std::bad_alloc&) {
    throw Error(ErrorCode::memory_limit, "the system is out of memory; a lower --memory may help");
  }
}

}  // namespace refrain
