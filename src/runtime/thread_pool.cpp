#include "runtime/thread_pool.hpp"

#include <algorithm>
#include <utility>

#include "runtime/resources.hpp"

namespace refrain {
namespace {

thread_local const ThreadPool::Scope* current_scope = nullptr;
std::atomic<uint64_t> workers_in_process = 0;

}  // namespace

ThreadPool::Scope::Scope(ThreadPool& pool, Path path)
    : pool_(pool), path_(std::move(path)), outer_(std::exchange(current_scope, this)) {}

ThreadPool::Scope::~Scope() { current_scope = outer_; }

ThreadPool* ThreadPool::current() { return current_scope != nullptr ? &current_scope->pool_ : nullptr; }

ThreadPool::Path ThreadPool::new_path() {
  Path path = current() == this ? current_scope->path_ : Path();
  path.push_back(scope_count_++);
  return path;
}

ThreadPool::~ThreadPool() {
  {
    Lock lock(mutex_);
    is_stopping_ = true;
    may_hire_ = false;
    work_offered_.notify_all();
    while (!queue_.empty()) run(queue_.begin(), lock);
  }
  workers_in_process -= workers_.size();
  workers_.clear();
}

void ThreadPool::submit(Task& task, bool is_urgent) {
  task.path = new_path();
  const Lock lock(mutex_);
  queue_.insert(is_urgent ? queue_.begin() : queue_.end(), &task);
  task.is_pending = true;
  offer_work();
}

void ThreadPool::cancel(Task& task) {
  const Lock lock(mutex_);
  if (std::erase(queue_, &task) > 0) task.is_pending = false;
}

void ThreadPool::wait(Task& task) {
  const Path& scope = (current() == this ? current_scope->path_ : task.path);
  const auto next_to_run = [&] {
    const auto own = std::ranges::find(queue_, &task);
    return own != queue_.end() ? own : std::ranges::find_if(queue_, [&](const Task* other) {
      return std::ranges::mismatch(scope, other->path).in1 == scope.end();
    });
  };
  Lock lock(mutex_);
  while (task.is_pending) {
    if (const auto next = next_to_run(); next != queue_.end() && (busy_ <= slots_ || *next == &task)) {
      run(next, lock);
      continue;
    }
    task.has_sleeper = true;
    --busy_;
    offer_work();
    changed_.wait(lock,
                  [&] { return !task.is_pending || (busy_ < slots_ && next_to_run() != queue_.end()); });
    if (std::exchange(task.has_sleeper, false)) ++busy_;
  }
}

void ThreadPool::run(const std::deque<Task*>::iterator& queued, Lock& lock) {
  Task& task = **queued;
  queue_.erase(queued);
  if (!queue_.empty()) offer_work();
  lock.unlock();
  try {
    const Scope scope(*this, task.path);
    task.work();
  } catch (...) {
    task.failure = std::current_exception();
  }
  task.work = nullptr;
  lock.lock();
  // The sleeper takes over this slot. If it had to wait for one, all might go to threads that want its locks.
  if (std::exchange(task.has_sleeper, false)) {
    ++busy_;
    changed_.notify_all();
  }
  task.is_pending = false;
}

void ThreadPool::take_slot() {
  Lock lock(mutex_);
  has_stages_ = true;
  changed_.wait(lock, [&] { return busy_ < slots_; });
  ++busy_;
}

void ThreadPool::give_up_slot() {
  const Lock lock(mutex_);
  --busy_;
  offer_work();
}

void ThreadPool::offer_work() {
  if (busy_ >= slots_) return;
  changed_.notify_all();
  if (queue_.empty()) return;
  if (idle_workers_ == 0) hire();
  work_offered_.notify_one();
}

void ThreadPool::hire() {
  // Among several stages, a worker too may be kept waiting for input.
  if (!may_hire_ || std::ssize(workers_) >= slots_ - (has_stages_ ? 0 : 1)) return;
  // Stacks get half of the quarter that default_memory() leaves free.
  may_hire_ = (workers_in_process + 1) * Thread::stack_size <= mapping_limit() / 8;
  if (!may_hire_) return;
  try {
    may_hire_ = workers_.emplace_back([this](const std::stop_token& /*stop*/) { serve(); }).has_started();
  } catch (const std::bad_alloc&) {
    may_hire_ = false;
    return;
  }
  ++workers_in_process;
  if (may_hire_) ++idle_workers_;
}

void ThreadPool::serve() {
  Lock lock(mutex_);
  while (true) {
    work_offered_.wait(lock, [&] { return is_stopping_ || (!queue_.empty() && busy_ < slots_); });
    if (is_stopping_) return;
    --idle_workers_;
    ++busy_;
    while (!queue_.empty() && busy_ <= slots_) run(queue_.begin(), lock);
    --busy_;
    ++idle_workers_;
    offer_work();
  }
}

}  // namespace refrain
