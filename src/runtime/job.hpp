#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <new>
#include <string>

#include "io/buffer.hpp"
#include "io/concurrent.hpp"
#include "refrain/refrain.hpp"
#include "runtime/phase_recorder.hpp"

namespace refrain {

/// Starting the thread pool costs more than it gains on less input than this.
inline constexpr uint64_t single_thread_size = 32 * KiB;

/// One call of the API: turns its options into a context, and keeps its progress and statistics.
class Job final : public Monitor {
 public:
  explicit Job(Options options);

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] const Context& context() const { return context_; }
  /// The context for an input of this size, if it is known.
  [[nodiscard]] Context context_for(std::optional<uint64_t> size) const;

  /// A caller's source in a form that any number of threads may read at once, or null for null. Callers are
  /// promised one thread at a time, so it is put behind a lock unless it is known not to need one.
  RandomSource* for_all_threads(RandomSource* source);

  /// Reports more bytes read and written. Throws if the caller cancels.
  void advance(uint64_t read, uint64_t written);
  void finish(const std::string& spec);

  void begin_phase(std::string_view name) override;
  void end_phase(std::string_view name) noexcept override;
  void poll() override { advance(0, 0); }

 private:
  Options options_;
  Context context_;
  std::optional<BufferRecycling> recycling_;
  std::mutex mutex_;
  Progress progress_;
  bool cancelled_ = false;
  std::unique_ptr<PhaseRecorder> recorder_;
  std::map<const RandomSource*, std::unique_ptr<ConcurrentSource>> locked_;
};

/// Counts what is read towards the progress of a job.
class WatchedSource final : public ClaimableSource {
 public:
  WatchedSource(Source& in, Job& job) : in_(in), job_(job) {}

  size_t read(MutableBytes out) override {
    const size_t got = in_.read(out);
    job_.advance(got, 0);
    return got;
  }
  Claim claim(size_t count) override {
    const Claim claim = claim_from(in_, count);
    if (claim.size > 0) job_.advance(claim.size, 0);
    return claim;
  }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return in_.size_hint(); }
  RandomSource* replay() override { return job_.for_all_threads(in_.replay()); }

 private:
  Source& in_;
  Job& job_;
};

/// Counts what is written towards the progress of a job, and refuses more than `limit` bytes.
class WatchedSink final : public Sink {
 public:
  WatchedSink(Sink& out, Job& job, uint64_t limit = unlimited) : out_(out), job_(job), limit_(limit) {}

  void write(Bytes bytes) override;
  RandomSource* replay() override { return job_.for_all_threads(out_.replay()); }
  [[nodiscard]] uint64_t size() const { return size_; }

 private:
  Sink& out_;
  Job& job_;
  uint64_t limit_;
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
