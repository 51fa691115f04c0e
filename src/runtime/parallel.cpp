#include "runtime/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <optional>

#include "runtime/resources.hpp"
#include "runtime/thread.hpp"
#include "runtime/trace.hpp"
#include "runtime/turns.hpp"

#ifdef REFRAIN_SANITIZE_THREADS
#include <sanitizer/tsan_interface.h>
#endif

namespace refrain {
namespace {

// ThreadSanitizer cannot see into libtbb, so it is told of the two orders that TBB guarantees: a task
// starts after it was submitted, and ends before the wait for it returns. Tasks stay unordered among
// themselves, so a race between two of them is still reported. In other builds this does nothing.
struct Event {
#ifdef REFRAIN_SANITIZE_THREADS
  void announce() { __tsan_release(this); }
  void observe() { __tsan_acquire(this); }
#else
  void announce() {}
  void observe() {}
#endif
};

// Calls a member of an Event at the end of a scope, also when an exception ends it.
struct AtExit {
  Event& event;
  void (Event::*call)();
  ~AtExit() { (event.*call)(); }
};

class Crew;
thread_local Crew* current_crew = nullptr;

// The threads of one with_threads(). TBB ends the process if the system refuses it a thread. So all places in
// the arena are reserved for threads that are started here, when there is work for them, and as far as the
// system allows. None outlives the call, which also keeps fork() safe.
class Crew {
 public:
  explicit Crew(unsigned size) : arena_(static_cast<int>(size), size), vacancies_(size - 1) {
    arena_.initialize();
    current_crew = this;
  }
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  ~Crew() {
    open_ = {};
    help();
    current_crew = outer_;
    hired_in_process -= threads_.size();
  }

  void run(const std::function<void()>& work) { arena_.execute(work); }

  // Counts as unfinished work while it exists.
  tbb::task_handle hold() {
    return unfinished_.defer([] {});
  }

  void hire(size_t count) {
    if (vacancies_ == 0) return;
    const std::scoped_lock lock(mutex_);
    for (; count > 0 && vacancies_ > 0; --count) {
      --vacancies_;
      if (!start_thread()) vacancies_ = 0;
    }
  }

 private:
  static inline std::atomic<uint64_t> hired_in_process = 0;

  bool start_thread() {
    // Half of the quarter that default_memory() leaves free.
    if ((hired_in_process + 1) * Thread::stack_size > mapping_limit() / 8) return false;
    const auto work = [this](const std::stop_token& /*stop*/) {
      current_crew = this;
      help();
    };
    if (!threads_.emplace_back(work).has_started()) {
      threads_.pop_back();
      return false;
    }
    ++hired_in_process;
    return true;
  }

  // Runs tasks until all work is finished.
  void help() noexcept {
    try {
      arena_.execute([this] { unfinished_.wait(); });
    } catch (const std::bad_alloc&) {
      // TBB had no memory for one more thread, so the others do the work.
      return;
    }
  }

  Crew* outer_ = current_crew;
  tbb::task_arena arena_;
  tbb::task_group_context scope_{tbb::task_group_context::isolated, tbb::task_group_context::concurrent_wait};
  tbb::task_group unfinished_{scope_};
  tbb::task_handle open_ = hold();
  std::mutex mutex_;
  std::atomic<unsigned> vacancies_;
  std::deque<Thread> threads_;
};

}  // namespace

void with_threads(const Context& context, const std::function<void()>& work) {
  if (context.threads == 1) {
    work();
    return;
  }
  Crew(std::min(context.threads, available_cores())).run(work);
}

void parallel_for(const Context& context, size_t count, const std::function<void(size_t)>& body) {
  if (context.threads == 1 || count <= 1) {
    for (size_t i = 0; i < count; ++i) body(i);
    return;
  }
  if (current_crew == nullptr) {
    with_threads(context, [&] { parallel_for(context, count, body); });
    return;
  }
  current_crew->hire(count - 1);
  Event submitted;
  Event ended;
  trace::Fork fork;
  fork.open(body.target_type());
  const trace::Join join(fork);
  LentTurn lent;
  const auto task = [&](size_t i) {
    submitted.observe();
    const AtExit end{ended, &Event::announce};
    const Turn turn(lent.turns(), &lent);
    const trace::Task traced(fork);
    body(i);
  };
  submitted.announce();
  const AtExit waited{ended, &Event::observe};
  // Isolated: while it waits, this thread must not pick up a whole other block and its memory.
  tbb::this_task_arena::isolate(
      [&] { tbb::parallel_for(size_t{0}, count, task, tbb::simple_partitioner()); });
}

struct Background::State {
  // Isolated from the surrounding task, whose cancellation would skip this one unnoticed.
  tbb::task_group_context scope{tbb::task_group_context::isolated};
  tbb::task_group group{scope};
  std::function<void()> task;
  std::exception_ptr failure;
  std::atomic<bool> finished = true;
  std::atomic<bool> dropped = false;
  Event submitted;
  Event ended;
  trace::Fork fork;
};

Background::Background(const Context& context)
    : state_(context.threads > 1 ? std::make_unique<State>() : nullptr) {}

Background::~Background() {
  if (!state_) return;
  state_->dropped = true;
  join();
}

void Background::start(std::function<void()> task) {
  wait();
  if (!state_ || current_crew == nullptr) {
    task();
    return;
  }
  current_crew->hire(1);
  state_->task = std::move(task);
  state_->finished = false;
  state_->fork.open(state_->task.target_type());
  state_->submitted.announce();
  state_->group.run([&state = *state_, turns = Turns::held(), unfinished = current_crew->hold()] {
    state.submitted.observe();
    const AtExit end{state.ended, &Event::announce};
    const Turn turn(turns);
    const trace::Task traced(state.fork);
    try {
      if (!state.dropped) state.task();
    } catch (...) {
      state.failure = std::current_exception();
    }
    state.task = nullptr;
    state.finished = true;
  });
}

void Background::join() {
  if (!state_) return;
  const trace::Join join(state_->fork);
  std::optional<YieldedTurn> yielded;
  if (!state_->finished) yielded.emplace();
  state_->group.wait();
  state_->ended.observe();
}

void Background::wait() {
  join();
  if (state_ && state_->failure) std::rethrow_exception(std::exchange(state_->failure, nullptr));
}

// A caller that takes a result because it happens to be ready does not depend on it. So that a trace shows no
// such dependency, nothing is ready early while one is recorded.
bool Background::finished() const { return !state_ || (state_->finished && !trace::is_on()); }

}  // namespace refrain
