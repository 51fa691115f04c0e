#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <string>

#include "runtime/thread.hpp"

namespace refrain::cli {

/// A line on the terminal that appears once work has lasted a second, and is erased at its end. It
/// has its own thread, so its clock runs while the work reports nothing.
class ProgressBar {
 public:
  /// `total` is in bytes. A bar that is `asked_for` appears at once, and its last state stays.
  ProgressBar(std::string label, std::optional<uint64_t> total, bool asked_for);

  /// From one thread at a time. `done` may be an estimate, so the bar never goes back.
  void update(uint64_t done) {
    if (done > done_.load(std::memory_order_relaxed)) done_.store(done, std::memory_order_relaxed);
  }
  [[nodiscard]] double seconds() const;

 private:
  void draw_until(const std::stop_token& stop) const;
  [[nodiscard]] std::string line(size_t columns) const;

  std::string label_;
  std::optional<uint64_t> total_;
  bool asked_for_;
  std::atomic<uint64_t> done_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  // If the system refuses it, no bar is shown.
  Thread drawer_;
};

}  // namespace refrain::cli
