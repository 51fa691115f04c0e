#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace refrain {

/// Lends each running task an object of its own, so that there are no more of them than busy threads.
template <typename T>
class ObjectPool {
 public:
  ObjectPool() : make_([] { return std::make_unique<T>(); }) {}
  explicit ObjectPool(std::function<std::unique_ptr<T>()> make) : make_(std::move(make)) {}

  /// Calls `use(T&)`. If that throws, the object is not lent again.
  template <typename Use>
  void lend(const Use& use) {
    std::unique_ptr<T> object = take();
    use(*object);
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(object));
  }

 private:
  std::unique_ptr<T> take() {
    std::unique_lock lock(mutex_);
    if (idle_.empty()) {
      lock.unlock();
      return make_();
    }
    std::unique_ptr<T> object = std::move(idle_.back());
    idle_.pop_back();
    return object;
  }

  std::function<std::unique_ptr<T>()> make_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<T>> idle_;
};

}  // namespace refrain
