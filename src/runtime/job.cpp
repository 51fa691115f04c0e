#include "runtime/job.hpp"

#include <algorithm>

#include "pipeline/memory_plan.hpp"
#include "runtime/cgroup.hpp"
#include "runtime/resources.hpp"
#include "runtime/trace.hpp"
#include "runtime/units.hpp"
#include "runtime/work_meter.hpp"

namespace refrain {
namespace {

// More would only add blocks in flight, and so memory.
constexpr unsigned max_threads = 256;

// Threads beyond a quota would use it up early in each period, and then all stand still.
unsigned default_threads() {
  static const uint64_t quota = cgroup_cores();
  return static_cast<unsigned>(std::min<uint64_t>(available_cores(), quota));
}

class LockedSource final : public ConcurrentSource {
 public:
  explicit LockedSource(RandomSource& source) : source_(source) {}

  [[nodiscard]] uint64_t size() const override {
    const std::scoped_lock lock(mutex_);
    return source_.size();
  }
  void read_at(uint64_t offset, MutableBytes out) override {
    const std::scoped_lock lock(mutex_);
    source_.read_at(offset, out);
  }

 private:
  RandomSource& source_;
  mutable std::mutex mutex_;
};

}  // namespace

uint64_t default_memory() { return available_memory() / 4 * 3; }

Job::Job(Options options) : options_(std::move(options)) {
  context_.threads = std::min(options_.threads != 0 ? options_.threads : default_threads(), max_threads);
  const MemoryBudget budget = budget_for(options_.memory != 0 ? options_.memory : default_memory());
  context_.memory = budget.modules;
  const auto* const metered = options_.progress.target<MeteredProgress>();
  context_.monitor = metered != nullptr ? metered->meter->attach(*this) : this;
  recycling_.emplace(budget.recycling);
  if (options_.statistics != nullptr) recorder_ = std::make_unique<PhaseRecorder>();
}

Context Job::context_for(std::optional<uint64_t> size) const {
  Context context = context_;
  if (size.value_or(unlimited) < single_thread_size) context.threads = 1;
  return context;
}

RandomSource* Job::for_all_threads(RandomSource* source) {
  if (source == nullptr || dynamic_cast<ConcurrentSource*>(source) != nullptr ||
      dynamic_cast<MemorySource*>(source) != nullptr)
    return source;
  // One object may have several roles, such as reference and input, and still gets only one lock.
  const std::scoped_lock lock(mutex_);
  std::unique_ptr<ConcurrentSource>& locked = locked_[source];
  if (!locked) locked = std::make_unique<LockedSource>(*source);
  return locked.get();
}

void Job::advance(uint64_t read, uint64_t written) {
  const std::scoped_lock lock(mutex_);
  progress_.read += read;
  progress_.written += written;
  cancelled_ = cancelled_ || (options_.progress && !options_.progress(progress_));
  if (cancelled_) throw Error(ErrorCode::cancelled, "cancelled");
}

void Job::finish(const std::string& spec) {
  if (!recorder_) return;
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
