#pragma once

#include <condition_variable>
#include <cstdint>
#include <memory>
#include <mutex>
#include <string_view>

namespace refrain {

/// The memory of a job, or of one of its stages. Its parts reserve what they hold, so that the sum stays
/// within the limit. Any number of threads may use it.
class MemoryBudget {
 private:
  struct GiveBack {
    std::uint64_t bytes;
    void operator()(MemoryBudget* budget) const;
  };

 public:
  /// Gives its bytes back when it is destroyed.
  using Reservation = std::unique_ptr<MemoryBudget, GiveBack>;

  explicit MemoryBudget(std::uint64_t limit) : limit_(limit), left_(limit) {}

  [[nodiscard]] std::uint64_t left() const;
  /// Throws ErrorCode::memory_limit if less is left.
  [[nodiscard]] Reservation reserve(std::uint64_t bytes, std::string_view what);
  /// For what only saves time: takes at most `wanted` bytes, and at most one part in `parts` of what is left.
  [[nodiscard]] Reservation reserve_spare(std::uint64_t wanted, std::uint64_t parts);
  /// Waits until other threads have given back enough, or all if that is less.
  [[nodiscard]] Reservation wait_for(std::uint64_t bytes);

  static std::uint64_t size_of(const Reservation& reservation) { return reservation.get_deleter().bytes; }

 private:
  Reservation take(std::uint64_t bytes);

  mutable std::mutex mutex_;
  std::condition_variable grown_;
  std::uint64_t limit_;
  std::uint64_t left_;
};

}  // namespace refrain
