// Turns the library's functions, which call a source and a sink, into streams that their caller drives.
// The function runs on a thread of its own, and waits whenever it needs the caller. Bytes go straight from
// one side's buffer to the other's, so nothing is queued.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>

#include "refrain/refrain.hpp"
#include "runtime/thread.hpp"

namespace refrain {

class Relay final : public Source, public Sink {
 public:
  /// Why exchange() returned.
  enum class State { needs_input, needs_room, member_end, finished, working };

  /// exchange() removes what it has used from the front of both.
  struct Buffers {
    Bytes in{};
    MutableBytes out{};
    /// Whether `in` is the end of the input.
    bool last = false;
  };

  Relay() = default;
  Relay(const Relay&) = delete;
  Relay& operator=(const Relay&) = delete;
  /// Waits for the work to stop, so declare a relay after what its work uses.
  ~Relay() override;

  // For the caller.

  /// Returns false if there can be no thread for `work`. Earlier work must have finished.
  [[nodiscard]] bool try_start(std::function<void()> work);
  void start(std::function<void()> work);
  /// Serves the work until it needs more than `buffers` hold, or `patience` runs out. What the work threw is
  /// thrown once all of its output has been taken, and again by every later call.
  State exchange(Buffers& buffers, std::optional<std::chrono::milliseconds> patience = {});
  /// Stops the work for good, and waits for that.
  void cancel();

  // For the work, on any of its threads.

  /// Unlike most sources it fills all of `out`, which saves switching threads for each small piece.
  size_t read(MutableBytes out) override;
  void write(Bytes bytes) override;
  /// Has the caller's thread run `task`. If that throws, so does exchange(), and the work is cancelled.
  void ask(const std::function<void()>& task);
  /// The options for the work, with which it notices cancel() even while it only computes.
  [[nodiscard]] Options cancellable(Options options) const;
  /// Decodes what read() gives. At the end of each member it stops with no later byte consumed.
  void decompress_pushed(const Options& options);

 private:
  using Lock = std::unique_lock<std::mutex>;

  void serve();
  void transfer();
  void run_task(Lock& lock);
  [[nodiscard]] std::optional<State> reason_to_return(bool has_written);
  void wait_for_caller(Lock& lock, const std::function<bool()>& done);

  std::mutex mutex_;
  std::condition_variable changed_;
  // Empty once it has finished.
  std::function<void()> work_;
  std::exception_ptr failure_;
  std::atomic<bool> cancelled_ = false;
  // The caller's, while it is in exchange().
  Buffers* buffers_ = nullptr;
  // What the work is waiting for.
  MutableBytes unfilled_;
  Bytes untaken_;
  const std::function<void()>* task_ = nullptr;
  bool at_member_end_ = false;
  bool input_ended_ = false;
  std::optional<Thread> thread_;
};

}  // namespace refrain
