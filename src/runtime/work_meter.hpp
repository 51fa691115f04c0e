// How far a job has come. The bytes read and written do not tell that when a slow model takes a minute for
// one block, so stages also report their work on blocks. Without a meter, all of this does nothing.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>

#include "refrain/context.hpp"

namespace refrain {

struct Progress;

struct Work {
  /// The plain bytes of the blocks that are known so far.
  uint64_t spanned = 0;
  /// Those of them that have to be coded, which excludes copies.
  uint64_t announced = 0;
  uint64_t done = 0;
  /// The time during which at least one block was being coded.
  double busy_seconds = 0;

  /// The share of the announced work that is done.
  [[nodiscard]] double share_done() const;
  /// When compressing: the share of all the work on the input read so far that is done.
  [[nodiscard]] double encoded_share() const;

  struct Decoding {
    double share_read = 0;
    uint64_t written = 0;
    uint64_t content_size = 0;
    double seconds = 0;
  };
  /// When decoding: the share of the whole job that is done.
  [[nodiscard]] double decoded_share(const Decoding& now) const;
};

/// Takes reports of work, and passes all else on to another monitor.
class WorkMonitor : public Monitor {
 public:
  void begin_phase(std::string_view name) override { next_->begin_phase(name); }
  void end_phase(std::string_view name) noexcept override { next_->end_phase(name); }
  void poll() override { next_->poll(); }

  [[nodiscard]] Monitor* next() const { return next_; }
  virtual void add_done(uint64_t bytes) = 0;
  virtual void begin_part() {}
  virtual void end_part() {}

 protected:
  Monitor* next_ = nullptr;
};

/// Sums up the work of one job.
class WorkMeter final : public WorkMonitor {
 public:
  /// Returns the monitor to use in place of `job`.
  Monitor* attach(Monitor& job);
  [[nodiscard]] Work work() const;

  void announce(uint64_t spanned, uint64_t coded);
  void add_done(uint64_t bytes) override;
  void begin_part() override;
  void end_part() override;

 private:
  [[nodiscard]] double busy_seconds() const;

  mutable std::mutex mutex_;
  Work work_;
  size_t running_ = 0;
  std::chrono::steady_clock::time_point busy_since_;
};

/// As Options::progress, it makes the job report to `meter`. Neither Options nor Progress can grow.
struct MeteredProgress {
  WorkMeter* meter;
  std::function<bool(const Progress&)> report;

  bool operator()(const Progress& progress) const { return report(progress); }
};

/// The coding of `size` bytes, which counts as `worth` bytes of the caller's work. What is reported through
/// context() is passed on in that proportion, and the rest when the part ends.
class WorkPart final : public WorkMonitor {
 public:
  WorkPart(const Context& context, uint64_t size, uint64_t worth);
  WorkPart(const Context& context, uint64_t size) : WorkPart(context, size, size) {}
  WorkPart(const WorkPart&) = delete;
  WorkPart& operator=(const WorkPart&) = delete;
  ~WorkPart() override;

  [[nodiscard]] const Context& context() const { return context_; }
  void add_done(uint64_t bytes) override;

 private:
  [[nodiscard]] uint64_t worth_of(uint64_t done) const;

  Context context_;
  WorkMonitor* whole_;
  uint64_t size_;
  uint64_t worth_;
  std::atomic<uint64_t> done_ = 0;
};

/// For a stage that cuts its data into blocks, as soon as it knows of more. Inside a part it does nothing.
void announce_work(const Context& context, uint64_t spanned, uint64_t coded);
/// Takes the place of Context::poll() in a loop that has coded `bytes` more plain bytes.
void report_work(const Context& context, uint64_t bytes);
/// A context whose work is not counted.
Context unmetered(Context context);

}  // namespace refrain
