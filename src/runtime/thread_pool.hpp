// The threads of one job. Modules use them through runtime/parallel.hpp.
//
// The pool has a fixed number of *slots*, and a thread works only while it has one. That bounds the busy
// threads even though each stage of a pipeline has a thread of its own. Workers are started when there is
// work for them, as far as the system allows, and none outlives the pool, which keeps fork() safe.
//
// A thread that waits for a task runs others meanwhile, but only such as it has started itself, directly or
// not. Any other might need a lock that the thread holds, or wait for bytes that its stage has yet to write.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <vector>

#include "runtime/thread.hpp"

namespace refrain {

class ThreadPool {
 public:
  /// The numbers of the scopes that lie around some work, from the outermost.
  using Path = std::vector<std::uint64_t>;

  /// It must stay in place from submit() until wait() returns.
  struct Task {
    std::function<void()> work;
    /// What `work` threw.
    std::exception_ptr failure;
    std::atomic<bool> is_pending = false;
    Path path;
    bool has_sleeper = false;
  };

  /// Makes the pool the calling thread's. The tasks that are submitted meanwhile belong to this scope.
  class Scope {
   public:
    explicit Scope(ThreadPool& pool) : Scope(pool, pool.new_path()) {}
    Scope(ThreadPool& pool, Path path);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    friend class ThreadPool;
    ThreadPool& pool_;
    Path path_;
    const Scope* outer_;
  };

  /// The calling thread has the first slot.
  explicit ThreadPool(unsigned slots) : slots_(static_cast<int>(slots)) {}
  /// Runs the tasks that are left.
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  /// That of the calling thread's scope, or null.
  static ThreadPool* current();
  [[nodiscard]] unsigned slots() const { return static_cast<unsigned>(slots_); }

  /// An urgent task goes before those that are waiting.
  void submit(Task& task, bool is_urgent);
  /// Withdraws the task if it has not started.
  void cancel(Task& task);
  void wait(Task& task);

  /// For a thread that joins the pool, or that waits for anything but a task.
  void take_slot();
  void give_up_slot();

 private:
  using Lock = std::unique_lock<std::mutex>;

  Path new_path();
  void offer_work();
  void hire();
  void serve();
  void run(const std::deque<Task*>::iterator& queued, Lock& lock);

  const int slots_;
  std::atomic<std::uint64_t> scope_count_ = 0;
  std::mutex mutex_;
  // Idle workers wait for the first, and all other threads for the second.
  std::condition_variable work_offered_;
  std::condition_variable changed_;
  std::deque<Task*> queue_;
  int busy_ = 1;
  int idle_workers_ = 0;
  bool has_stages_ = false;
  bool may_hire_ = true;
  bool is_stopping_ = false;
  std::deque<Thread> workers_;
};

}  // namespace refrain
