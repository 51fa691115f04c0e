#include "runtime/work_meter.hpp"

#include <algorithm>

namespace refrain {
namespace {

double quotient(uint64_t a, uint64_t b) { return static_cast<double>(a) / static_cast<double>(b); }

}  // namespace

double Work::share_done() const { return done < announced ? quotient(done, announced) : 1; }

// The cost cannot be measured, since all of the input may be matched before the first block is coded.
double Work::encoded_share() const {
  // About right from level 6 on. The blocks of lower levels are so small that it hardly matters.
  constexpr uint64_t coding_over_matching = 16;
  if (done >= announced) return 1;
  return quotient(spanned + (coding_over_matching * done), spanned + (coding_over_matching * announced));
}

double Work::decoded_share(const Decoding& now) const {
  // For output whose speed is not known yet: writing a byte, and putting one back into a deflate stream.
  constexpr double writing_seconds = 1e-9;
  constexpr double deflating_seconds = 10e-9;
  if (now.written >= now.content_size) return 1;
  const double written = quotient(now.written, now.content_size);
  const double decoded = std::min(now.share_read, 1.0) * share_done();
  if (announced == 0 || decoded <= 0) return written;

  const auto content = static_cast<double>(now.content_size);
  const double inflated = std::max((static_cast<double>(spanned) / now.share_read) - content, 0.0);
  const double output_seconds = std::max((content * writing_seconds) + (inflated * deflating_seconds),
                                         written > 0 ? (now.seconds - busy_seconds) / written : 0);
  const double block_seconds = busy_seconds / decoded;
  return ((block_seconds * decoded) + (output_seconds * written)) / (block_seconds + output_seconds);
}

Monitor* WorkMeter::attach(Monitor& job) {
  next_ = &job;
  return this;
}

double WorkMeter::busy_seconds() const {
  const std::chrono::duration<double> latest = std::chrono::steady_clock::now() - busy_since_;
  return work_.busy_seconds + (running_ > 0 ? latest.count() : 0);
}

Work WorkMeter::work() const {
  const std::scoped_lock lock(mutex_);
  Work work = work_;
  work.busy_seconds = busy_seconds();
  return work;
}

void WorkMeter::announce(uint64_t spanned, uint64_t coded) {
  const std::scoped_lock lock(mutex_);
  work_.spanned += spanned;
  work_.announced += coded;
}

// A block that is decoded again, for a far copy, is not announced again.
void WorkMeter::add_done(uint64_t bytes) {
  const std::scoped_lock lock(mutex_);
  work_.done = std::min(work_.done + bytes, work_.announced);
}

void WorkMeter::begin_part() {
  const std::scoped_lock lock(mutex_);
  if (running_++ == 0) busy_since_ = std::chrono::steady_clock::now();
}

void WorkMeter::end_part() {
  const std::scoped_lock lock(mutex_);
  if (running_ == 1) work_.busy_seconds = busy_seconds();
  --running_;
}

WorkPart::WorkPart(const Context& context, uint64_t size, uint64_t worth)
    : context_(context), whole_(dynamic_cast<WorkMonitor*>(context.monitor)), size_(size), worth_(worth) {
  if (whole_ == nullptr) return;
  next_ = whole_->next();
  context_.monitor = this;
  whole_->begin_part();
}

WorkPart::~WorkPart() {
  if (whole_ == nullptr) return;
  whole_->add_done(worth_ - worth_of(done_));
  whole_->end_part();
}

// A stage that tries several codings reports more than its size.
uint64_t WorkPart::worth_of(uint64_t done) const {
  if (done >= size_) return done == 0 ? 0 : worth_;
  return static_cast<uint64_t>(quotient(done, size_) * static_cast<double>(worth_));
}

void WorkPart::add_done(uint64_t bytes) {
  const uint64_t before = done_.fetch_add(bytes);
  whole_->add_done(worth_of(before + bytes) - worth_of(before));
}

void announce_work(const Context& context, uint64_t spanned, uint64_t coded) {
  if (auto* const meter = dynamic_cast<WorkMeter*>(context.monitor)) meter->announce(spanned, coded);
}

void report_work(const Context& context, uint64_t bytes) {
  if (auto* const work = dynamic_cast<WorkMonitor*>(context.monitor)) work->add_done(bytes);
  context.poll();
}

Context unmetered(Context context) {
  if (const auto* const work = dynamic_cast<WorkMonitor*>(context.monitor)) context.monitor = work->next();
  return context;
}

}  // namespace refrain
