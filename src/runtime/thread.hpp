#pragma once

#include <pthread.h>

#include <cstddef>
#include <functional>
#include <stop_token>

namespace refrain {

/// Like std::jthread, but the system may refuse it without an exception, and its stack has a known size.
class Thread {
 public:
  /// Ample for the recursion of any module. All of it counts towards `ulimit -d` and `ulimit -v`.
  static constexpr std::size_t stack_size = std::size_t{4} << 20;

  /// `work` must not throw.
  explicit Thread(std::function<void(const std::stop_token&)> work);
  /// Asks it to stop, and waits for it.
  ~Thread();
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;

  [[nodiscard]] bool has_started() const { return started_; }

 private:
  std::function<void(const std::stop_token&)> work_;
  std::stop_source stop_;
  pthread_t handle_{};
  bool started_ = false;
};

}  // namespace refrain
