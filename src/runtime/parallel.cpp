#include "runtime/parallel.hpp"

#include <algorithm>

#include "runtime/resources.hpp"

namespace refrain {

void with_threads(const Context& context, const std::function<void()>& work) {
  if (ThreadPool::current() != nullptr) {
    work();
    return;
  }
  ThreadPool pool(context.threads > 1 ? std::min(context.threads, available_cores()) : 1);
  const ThreadPool::Scope scope(pool);
  work();
}

void parallel_for(const Context& context, size_t count, const std::function<void(size_t)>& body) {
  if (context.threads == 1 || count <= 1) {
    for (size_t i = 0; i < count; ++i) body(i);
    return;
  }
  with_threads(context, [&] {
    ThreadPool& pool = *ThreadPool::current();
    // While it waits, this thread must not pick up a whole other block and its memory.
    const ThreadPool::Scope scope(pool);
    trace::Fork fork;
    fork.open(body.target_type());
    const trace::Join join(fork);
    std::atomic<size_t> next = 0;
    const auto take_turns = [&] {
      try {
        for (size_t i = next++; i < count; i = next++) {
          const trace::Task traced(fork);
          body(i);
        }
      } catch (...) {
        next = count;
        throw;
      }
    };
    std::vector<TaskHandle> helpers(std::min<size_t>({count, context.threads, pool.slots()}) - 1);
    for (TaskHandle& helper : helpers) helper.submit(pool, take_turns, true);
    take_turns();
    for (TaskHandle& helper : helpers) helper.wait();
  });
}

void TaskHandle::submit(ThreadPool& pool, std::function<void()> work, bool is_urgent) {
  pool_ = &pool;
  task_.work = std::move(work);
  pool.submit(task_, is_urgent);
}

TaskHandle::~TaskHandle() {
  if (task_.is_pending) pool_->cancel(task_);
  join();
}

void TaskHandle::join() {
  if (task_.is_pending) pool_->wait(task_);
}

void TaskHandle::wait() {
  join();
  if (task_.failure) std::rethrow_exception(std::exchange(task_.failure, nullptr));
}

void Background::start(std::function<void()> task) {
  wait();
  if (!is_parallel_ || ThreadPool::current() == nullptr) {
    task();
    return;
  }
  fork_.open(task.target_type());
  auto traced_task = [this, task = std::move(task)] {
    const trace::Task traced(fork_);
    task();
  };
  handle_.submit(*ThreadPool::current(), std::move(traced_task), false);
}

void Background::wait() {
  const trace::Join join(fork_);
  handle_.wait();
}

}  // namespace refrain
