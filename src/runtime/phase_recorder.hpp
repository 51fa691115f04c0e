#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string_view>
#include <vector>

#include "refrain/refrain.hpp"
#include "runtime/thread.hpp"

namespace refrain {

/// Times phases, and samples the resident size at their ends and every few milliseconds. Sampling
/// sees the memory of every library, which a counting allocator would not.
class PhaseRecorder {
 public:
  PhaseRecorder();

  void begin(std::string_view name);
  void end(std::string_view name);
  /// Sets the time, the peak and the phases.
  void report(Statistics& statistics);

 private:
  using Clock = std::chrono::steady_clock;
  struct Entry {
    PhaseStatistics totals;
    unsigned running = 0;
    Clock::time_point since{};
  };

  Entry& entry(std::string_view name);
  void sample();

  std::mutex mutex_;
  std::condition_variable_any stopping_;
  std::vector<Entry> entries_;
  Clock::time_point start_ = Clock::now();
  Clock::time_point sampled_;
  uint64_t resident_ = 0;
  uint64_t peak_ = 0;
  // Without it, only the ends of phases are sampled.
  Thread sampler_;
};

}  // namespace refrain
