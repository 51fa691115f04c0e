#include "api/relay.hpp"

#include <utility>

#include "archive/decode.hpp"
#include "io/bytes.hpp"

namespace refrain {
namespace {

// Returns whether any byte moved.
bool move_bytes(Bytes& from, MutableBytes& to) {
  const size_t count = copy_some(from, to);
  from = from.subspan(count);
  to = to.subspan(count);
  return count > 0;
}

}  // namespace

Relay::~Relay() { cancel(); }

bool Relay::try_start(std::function<void()> work) {
  const std::scoped_lock lock(mutex_);
  if (cancelled_) throw Error(ErrorCode::cancelled, "cancelled");
  if (!thread_ && !thread_.emplace([this](const std::stop_token& /*stop*/) { serve(); }).has_started()) {
    thread_.reset();
    return false;
  }
  work_ = std::move(work);
  failure_ = nullptr;
  changed_.notify_all();
  return true;
}

void Relay::start(std::function<void()> work) {
  if (!try_start(std::move(work))) {
    throw Error(ErrorCode::memory_limit, "a stream needs a thread, and the system allows no more");
  }
}

void Relay::serve() {
  Lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [&] { return work_ || cancelled_; });
    if (!work_) return;
    lock.unlock();
    std::exception_ptr failure;
    try {
      work_();
    } catch (...) {
      failure = std::current_exception();
    }
    lock.lock();
    failure_ = std::move(failure);
    work_ = nullptr;
    changed_.notify_all();
  }
}

void Relay::cancel() {
  Lock lock(mutex_);
  cancelled_ = true;
  changed_.notify_all();
  changed_.wait(lock, [&] { return !work_; });
}

// Whichever side comes second does the copying, so a side with many small buffers never has to wait.
void Relay::transfer() {
  if (buffers_ == nullptr) return;
  const bool filled = move_bytes(buffers_->in, unfilled_) && unfilled_.empty();
  const bool taken = move_bytes(untaken_, buffers_->out) && untaken_.empty();
  const bool ends = !input_ended_ && buffers_->last && buffers_->in.empty();
  input_ended_ = input_ended_ || ends;
  if (filled || taken || ends) changed_.notify_all();
}

Relay::State Relay::exchange(Buffers& buffers, std::optional<std::chrono::milliseconds> patience) {
  const auto deadline = std::chrono::steady_clock::now() + patience.value_or(std::chrono::milliseconds());
  const size_t room = buffers.out.size();
  Lock lock(mutex_);
  if (input_ended_ && !buffers.in.empty()) throw Error(ErrorCode::misuse, "input was given after its end");
  buffers_ = &buffers;
  struct Withdraw {
    Buffers*& buffers;
    ~Withdraw() { buffers = nullptr; }
  } const withdraw{buffers_};
  while (true) {
    transfer();
    if (task_ != nullptr) run_task(lock);
    if (const auto state = reason_to_return(buffers.out.size() < room)) return *state;
    if (patience && std::chrono::steady_clock::now() >= deadline) return State::working;
    if (patience) {
      changed_.wait_until(lock, deadline);
    } else {
      changed_.wait(lock);
    }
  }
}

std::optional<Relay::State> Relay::reason_to_return(bool has_written) {
  if (!work_) {
    if (!failure_) return State::finished;
    if (has_written) return State::needs_room;
    std::rethrow_exception(failure_);
  }
  if (std::exchange(at_member_end_, false)) {
    changed_.notify_all();
    return State::member_end;
  }
  if (!untaken_.empty()) return State::needs_room;
  if (!unfilled_.empty() && !input_ended_) return State::needs_input;
  return std::nullopt;
}

void Relay::run_task(Lock& lock) {
  lock.unlock();
  try {
    (*task_)();
  } catch (...) {
    cancel();
    lock.lock();
    throw;
  }
  lock.lock();
  task_ = nullptr;
  changed_.notify_all();
}

void Relay::wait_for_caller(Lock& lock, const std::function<bool()>& done) {
  transfer();
  if (!done()) changed_.notify_all();
  changed_.wait(lock, [&] { return cancelled_ || done(); });
  if (!cancelled_) return;
  // They point into the frames that are about to be left.
  unfilled_ = {};
  untaken_ = {};
  task_ = nullptr;
  throw Error(ErrorCode::cancelled, "cancelled");
}

size_t Relay::read(MutableBytes out) {
  Lock lock(mutex_);
  unfilled_ = out;
  wait_for_caller(lock, [&] { return unfilled_.empty() || input_ended_; });
  return out.size() - std::exchange(unfilled_, {}).size();
}

void Relay::write(Bytes bytes) {
  Lock lock(mutex_);
  untaken_ = bytes;
  wait_for_caller(lock, [&] { return untaken_.empty(); });
}

void Relay::ask(const std::function<void()>& task) {
  Lock lock(mutex_);
  // Without a thread, the caller is doing the work itself.
  if (!thread_) {
    task();
    return;
  }
  wait_for_caller(lock, [&] { return task_ == nullptr; });
  task_ = &task;
  wait_for_caller(lock, [&] { return task_ != &task; });
}

Options Relay::cancellable(Options options) const {
  options.progress = [this, report = std::move(options.progress)](const Progress& now) {
    return !cancelled_ && (!report || report(now));
  };
  return options;
}

void Relay::decompress_pushed(const Options& options) {
  decode_source(*this, *this, options, [this] {
    Lock lock(mutex_);
    at_member_end_ = true;
    wait_for_caller(lock, [&] { return !at_member_end_; });
  });
}

}  // namespace refrain
