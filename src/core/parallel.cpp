#include "core/parallel.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <optional>

#include "core/resources.hpp"
#include "core/trace.hpp"
#include "core/turns.hpp"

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

}  // namespace

void with_threads(const Context& context, const std::function<void()>& work) {
  if (context.threads == 1) {
    work();
    return;
  }
  // TBB prints a warning when asked for more threads than there are cores.
  tbb::task_arena arena(static_cast<int>(std::min(context.threads, available_cores())));
  arena.execute(work);
}

void parallel_for(const Context& context, size_t count, const std::function<void(size_t)>& body) {
  if (context.threads == 1 || count <= 1) {
    for (size_t i = 0; i < count; ++i) body(i);
    return;
  }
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
  if (!state_) {
    task();
    return;
  }
  wait();
  state_->task = std::move(task);
  state_->finished = false;
  state_->fork.open(state_->task.target_type());
  state_->submitted.announce();
  state_->group.run([&state = *state_, turns = Turns::held()] {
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
