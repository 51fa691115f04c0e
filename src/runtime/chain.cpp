#include "runtime/chain.hpp"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <exception>
#include <future>
#include <mutex>

#include "io/adapters.hpp"
#include "io/buffer.hpp"
#include "io/spool.hpp"
#include "io/streams.hpp"
#include "runtime/thread.hpp"
#include "runtime/thread_pool.hpp"
#include "runtime/trace.hpp"

namespace refrain {
namespace {

// Unwinds a filter whose neighbour has failed.
struct ChainBroken : std::exception {};

// What the filters of a chain share. One lock serves all, since it is taken once for many bytes.
class ChainState {
 public:
  explicit ChainState(ThreadPool& pool) : pool_(pool) {}

  template <typename Change>
  void update(Change change) {
    const std::scoped_lock lock(mutex_);
    change();
    changed_.notify_all();
  }

  // Gives up a slot until `ready` holds. It does so on any thread: one that a filter started by itself
  // has no slot, but the filter's own thread is then likely to be waiting for it with one.
  template <typename Ready>
  void wait_until(Ready ready) {
    std::unique_lock lock(mutex_);
    if (!broken_ && !ready()) {
      pool_.give_up_slot();
      changed_.wait(lock, [&] { return broken_ || ready(); });
      lock.unlock();
      pool_.take_slot();
      lock.lock();
    }
    if (broken_) throw ChainBroken();
  }

  // A failure travels down the chain behind the bytes that were written before it, so that those still
  // arrive. Only at the end of the chain does it stop all filters.
  template <typename Change>
  void leave(const std::exception_ptr& failure, bool is_last, Change change) {
    const std::scoped_lock lock(mutex_);
    change();
    if (!failure_) failure_ = failure;
    broken_ = broken_ || (is_last && failure_);
    changed_.notify_all();
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  ThreadPool& pool_;
  bool broken_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::exception_ptr failure_;
};

// A ring buffer. Bytes are copied outside the lock: each side touches only its own part.
class ChainLink final : public Source, public Sink {
 public:
  explicit ChainLink(ChainState& state) : state_(state), ring_(chain_link_memory) {}

  void write(Bytes bytes) override {
    while (!bytes.empty()) {
      size_t room = 0;
      state_.wait_until([&] { return (room = ring_.size() - (written_ - read_)) > 0; });
      const MutableBytes part = span_at(written_, std::min(room, bytes.size()));
      traced_read_.need(saturating_subtract(written_ + part.size(), ring_.size()));
      copy_bytes(bytes.first(part.size()), part);
      bytes = bytes.subspan(part.size());
      traced_written_.raise_to(written_ + part.size());
      state_.update([&] { written_ += part.size(); });
    }
  }

  size_t read(MutableBytes out) override {
    size_t ready = 0;
    state_.wait_until([&] { return (ready = written_ - read_) > 0 || closed_; });
    if (ready == 0 && failed_) throw ChainBroken();
    const Bytes part = span_at(read_, std::min(ready, out.size()));
    traced_written_.need(ready == 0 ? unlimited : read_ + part.size());
    copy_bytes(part, out);
    traced_read_.raise_to(read_ + part.size());
    state_.update([&] { read_ += part.size(); });
    return part.size();
  }

  // The state's lock must be held.
  void close(bool failed) {
    traced_written_.raise_to(unlimited);
    closed_ = true;
    failed_ = failed;
  }

 private:
  // A quarter at most, so that both sides can copy at once.
  MutableBytes span_at(uint64_t position, size_t count) {
    const MutableBytes rest = ring_.bytes().subspan(position % ring_.size());
    return rest.first(std::min({count, rest.size(), ring_.size() / 4}));
  }

  ChainState& state_;
  Buffer ring_;
  uint64_t written_ = 0;
  uint64_t read_ = 0;
  bool closed_ = false;
  bool failed_ = false;
  trace::Counter traced_written_;
  trace::Counter traced_read_;
};

// Returns false, and has run nothing, if the system refuses a thread.
bool run_side_by_side(std::span<const Filter> filters, Source& in, Sink& out) {
  ThreadPool& pool = *ThreadPool::current();
  ChainState state(pool);
  std::deque<ChainLink> links;
  while (links.size() + 1 < filters.size()) links.emplace_back(state);
  trace::Fork fork;
  const auto run = [&](size_t i) {
    const ThreadPool::Scope scope(pool);
    const trace::Task traced(fork);
    std::exception_ptr failure;
    try {
      filters[i](i == 0 ? in : links[i - 1], i == links.size() ? out : links[i]);
    } catch (...) {
      failure = std::current_exception();
    }
    state.leave(failure, i == links.size(), [&] {
      if (i < links.size()) links[i].close(failure != nullptr);
    });
  };
  fork.open(typeid(run));
  const trace::Join join(fork);
  std::promise<bool> verdict;
  const std::shared_future<bool> may_run = verdict.get_future();
  std::deque<Thread> others;
  bool all_started = true;
  try {
    for (size_t i = 1; i < filters.size() && all_started; ++i) {
      const auto run_if_allowed = [&run, &pool, may_run, i](const std::stop_token& /*stop*/) {
        if (!may_run.get()) return;
        pool.take_slot();
        run(i);
        pool.give_up_slot();
      };
      all_started = others.emplace_back(run_if_allowed).has_started();
    }
  } catch (const std::bad_alloc&) {
    all_started = false;
  }
  verdict.set_value(all_started);
  if (all_started) run(0);
  pool.give_up_slot();
  others.clear();
  pool.take_slot();
  state.rethrow();
  return all_started;
}

// As side by side, what a filter wrote before it failed is still passed on.
void run_in_sequence(std::span<const Filter> filters, Source& in, Sink& out) {
  Spool between(chain_link_memory);
  std::exception_ptr failure;
  try {
    filters.front()(in, between);
  } catch (...) {
    failure = std::current_exception();
  }
  try {
    Slice spooled(between);
    // After a failure, the end must not look like the end of the input.
    FunctionSource written([&](MutableBytes room) {
      const size_t got = spooled.read(room);
      if (got == 0 && failure) throw ChainBroken();
      return got;
    });
    run_chain(filters.subspan(1), written, out);
  } catch (...) {
    if (!failure) throw;
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace

void run_chain(std::span<const Filter> filters, Source& in, Sink& out) {
  if (filters.size() == 1) {
    filters.front()(in, out);
  } else if (!run_side_by_side(filters, in, out)) {
    run_in_sequence(filters, in, out);
  }
}

}  // namespace refrain
