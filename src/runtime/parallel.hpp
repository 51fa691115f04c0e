// Threads for modules, on oneTBB. With one thread nothing here starts TBB, which keeps small jobs
// cheap, and its headers stay out of every other file.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <utility>

#include "refrain/context.hpp"

namespace refrain {

/// Runs `work` so that the tasks it starts share context.threads threads, the caller's included. If the
/// system refuses some, the others do their work. It returns once all tasks have ended.
void with_threads(const Context& context, const std::function<void()>& work);

/// Calls body(0) to body(count - 1), in any order and in parallel. Each should be a large piece.
void parallel_for(const Context& context, size_t count, const std::function<void(size_t)>& body);

/// One task at a time beside the caller, within with_threads(). Declare it after what its task uses.
class Background {
 public:
  explicit Background(const Context& context);
  /// Waits for a running task, and drops one that has not started.
  ~Background();
  Background(const Background&) = delete;
  Background& operator=(const Background&) = delete;

  /// Waits for the previous task first.
  void start(std::function<void()> task);
  /// Works on other tasks meanwhile. Rethrows what the task threw.
  void wait();
  /// Like wait(), but leaves a failure for the next wait().
  void join();
  [[nodiscard]] bool finished() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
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
  [[nodiscard]] bool next_is_ready() const { return !empty() && jobs_.front().task.finished(); }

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

  /// Passes results to `use` until a job of this size has room, and any others that are ready.
  template <typename Use>
  void make_room(uint64_t memory, const Use& use) {
    while (!has_room(memory) || next_is_ready()) use(take());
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
