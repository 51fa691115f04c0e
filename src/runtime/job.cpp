#include "runtime/job.hpp"

#include <algorithm>

#include "runtime/cgroup.hpp"
#include "runtime/resources.hpp"
#include "runtime/trace.hpp"
#include "runtime/units.hpp"

namespace refrain {
namespace {

// Code, stacks, the container's buffers and the allocator's slack.
constexpr uint64_t process_memory = 11 * MiB;
// Enough for the buffers of the few blocks that the default level has in flight.
constexpr uint64_t max_recycling = 24 * MiB;
// Starting a thread costs more than it gains on less input than this.
constexpr uint64_t single_thread_size = 32 * KiB;
// More would only add blocks in flight, and so memory.
constexpr unsigned max_threads = 256;

// Threads beyond a quota would use it up early in each period, and then all stand still.
unsigned default_threads() {
  static const uint64_t quota = cgroup_cores();
  return static_cast<unsigned>(std::min<uint64_t>(available_cores(), quota));
}

}  // namespace

uint64_t default_memory() { return default_memory_among(1); }

Job::Job(Options options)
    : options_(std::move(options)),
      threads_(std::min(options_.threads != 0 ? options_.threads : default_threads(), max_threads)),
      budget_(std::min(options_.memory != 0 ? options_.memory : default_memory(), max_content_size)),
      process_memory_(budget_.reserve(process_memory, "any work")),
      recycling_memory_(budget_.reserve_spare(max_recycling, 16)),
      recycling_(MemoryBudget::size_of(recycling_memory_)),
      recorder_(options_.statistics != nullptr ? std::make_unique<PhaseRecorder>() : nullptr) {}

uint64_t Job::limit_for(uint64_t modules) { return modules + max_recycling + process_memory; }

Context Job::context(std::optional<uint64_t> size) {
  return {.threads = size.value_or(unlimited) < single_thread_size ? 1 : threads_,
          .memory = budget_.left(),
          .monitor = this};
}

RandomSource& Job::for_all_threads(RandomSource& source) {
  if (source.is_thread_safe()) return source;
  const std::scoped_lock lock(mutex_);
  return locked_.emplace_back(source, source_mutex_);
}

void Job::warn(const std::string& text) {
  const std::scoped_lock lock(mutex_);
  if (options_.warn) options_.warn(text);
}

void Job::advance(uint64_t read, uint64_t written) {
  const std::scoped_lock lock(mutex_);
  progress_.read += read;
  progress_.written += written;
  add_busy_time();
  cancelled_ = cancelled_ || (options_.progress && !options_.progress(progress_));
  if (cancelled_) throw Error(ErrorCode::cancelled, "cancelled");
}

void Job::finish(const std::string& spec) {
  if (!recorder_) return;
  const std::scoped_lock lock(mutex_);
  Statistics& statistics = *options_.statistics;
  recorder_->report(statistics);
  statistics.spec = spec;
  statistics.read = progress_.read;
  statistics.written = progress_.written;
}

void Job::begin_phase(std::string_view name) {
  poll();
  trace::begin_phase(name);
  if (recorder_) recorder_->begin(name);
}

void Job::end_phase(std::string_view name) noexcept {
  trace::end_phase();
  if (recorder_) recorder_->end(name);
}

void Job::announce(uint64_t spanned, uint64_t coded) {
  const std::scoped_lock lock(mutex_);
  progress_.work.spanned += spanned;
  progress_.work.announced += coded;
}

// A block that is decoded again, to trace a copy, is not announced again.
void Job::add_done(uint64_t bytes) {
  const std::scoped_lock lock(mutex_);
  progress_.work.done = std::min(progress_.work.done + bytes, progress_.work.announced);
}

void Job::add_running_blocks(int change) noexcept {
  const std::scoped_lock lock(mutex_);
  add_busy_time();
  running_blocks_ += change;
}

void Job::add_busy_time() {
  if (!options_.progress) return;
  const auto now = std::chrono::steady_clock::now();
  const std::chrono::duration<double> passed = now - std::exchange(busy_since_, now);
  if (running_blocks_ > 0) progress_.work.busy_seconds += passed.count();
}

WatchedSource::WatchedSource(Source& in, Job& job) : ForwardingSource(in), job_(job), size_(in.size_hint()) {
  const std::optional<uint64_t> start = in.replay_position();
  if (start && size_) size_ = saturating_subtract(*size_, *start);
  if (start && in.replay() != nullptr) replay_.emplace(job.for_all_threads(*in.replay()), *start);
}

size_t WatchedSource::counted(size_t size) {
  position_ += size;
  job_.advance(size, 0);
  return size;
}

WatchedSink::WatchedSink(Sink& out, Job& job, std::optional<uint64_t> limit)
    : out_(out), job_(job), limit_(limit.value_or(unlimited)) {
  if (const std::optional<uint64_t> start = out.replay_position(); start && out.replay() != nullptr)
    replay_.emplace(job.for_all_threads(*out.replay()), *start);
}

void WatchedSink::write(Bytes bytes) {
  if (bytes.size() > limit_ - size_) {
    throw Error(ErrorCode::output_limit,
                "the output would be larger than --max-output, " + readable_size(limit_));
  }
  // In pieces, so that a stage that writes all at once still shows progress and can be cancelled.
  while (!bytes.empty()) {
    const Bytes piece = bytes.first(std::min(bytes.size(), 4 * MiB));
    out_.write(piece);
    size_ += piece.size();
    job_.advance(0, piece.size());
    bytes = bytes.subspan(piece.size());
  }
}

}  // namespace refrain
