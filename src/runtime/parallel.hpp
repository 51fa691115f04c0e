// Threads for modules. With one thread in the context, all of this runs on the calling thread.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <utility>

#include "refrain/context.hpp"
#include "runtime/thread_pool.hpp"
#include "runtime/trace.hpp"

namespace refrain {

/// Runs `work` in the job's pool of threads, and first makes one of context.threads if there is none. If the
/// system refuses some threads, the others do their work.
void with_threads(const Context& context, const std::function<void()>& work);

/// Calls body(0) to body(count - 1), in any order and in parallel. Each should be a large piece.
void parallel_for(const Context& context, size_t count, const std::function<void(size_t)>& body);

/// Owns a task of a pool. When it is destroyed, it waits for a running task, and drops one that has not
/// started.
class TaskHandle {
 public:
  TaskHandle() = default;
  ~TaskHandle();
  TaskHandle(const TaskHandle&) = delete;
  TaskHandle& operator=(const TaskHandle&) = delete;

  void submit(ThreadPool& pool, std::function<void()> work, bool is_urgent);
  /// Works on other tasks meanwhile. Rethrows what the task threw.
  void wait();
  /// Like wait(), but leaves a failure for the next wait().
  void join();

 private:
  ThreadPool* pool_ = nullptr;
  ThreadPool::Task task_;
};

/// One task at a time beside the caller, within with_threads(). Declare it after what its task uses.
class Background {
 public:
  explicit Background(const Context& context) : is_parallel_(context.threads > 1) {}

  /// Waits for the previous task first.
  void start(std::function<void()> task);
  /// As in TaskHandle.
  void wait();
  void join() { handle_.join(); }

 private:
  bool is_parallel_;
  trace::Fork fork_;
  TaskHandle handle_;
};

/// Runs jobs in parallel, and hands their results to the calling thread in the order of submission.
template <typename Result>
class OrderedJobs {
 public:
  /// The jobs in flight stay within context.memory together; a single one always runs. `depth`
  /// limits their number, for each thread.
  explicit OrderedJobs(const Context& context, size_t depth = 2)
      : context_(context), max_jobs_(context.threads == 1 ? 1 : depth * context.threads) {}

  [[nodiscard]] size_t max_jobs() const { return max_jobs_; }
  [[nodiscard]] bool empty() const { return jobs_.empty(); }
  [[nodiscard]] bool has_room(uint64_t memory) const {
    return empty() ||
           (jobs_.size() < max_jobs_ && memory <= context_.memory && held_ <= context_.memory - memory);
  }

  /// `work` returns the result, and may be move-only.
  template <typename Work>
  void submit(uint64_t memory, Work work) {
    Job& job = jobs_.emplace_back(context_, memory);
    held_ += memory;
    job.task.start([&job, shared = std::make_shared<Work>(std::move(work))] { job.result = (*shared)(); });
  }

  /// The result of the oldest job.
  Result take() {
    Job& job = jobs_.front();
    job.task.wait();
    Result result = std::move(job.result);
    held_ -= job.memory;
    jobs_.pop_front();
    return result;
  }

  /// Returns once no job is running. What a job threw is still thrown by take().
  void finish_all() {
    for (Job& job : jobs_) job.task.join();
  }

  /// Passes results to `use` until a job of this size has room.
  template <typename Use>
  void make_room(uint64_t memory, const Use& use) {
    while (!has_room(memory)) use(take());
  }

  template <typename Use>
  void drain(const Use& use) {
    while (!empty()) use(take());
  }

 private:
  struct Job {
    Job(const Context& context, uint64_t bytes) : memory(bytes), task(context) {}
    uint64_t memory;
    Result result{};
    Background task;
  };

  Context context_;
  size_t max_jobs_;
  uint64_t held_ = 0;
  std::deque<Job> jobs_;
};

}  // namespace refrain
