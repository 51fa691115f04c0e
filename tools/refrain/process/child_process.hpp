#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace refrain::cli {

struct ChildOutcome {
  /// The signal that ended it, or 0.
  int signal = 0;
  /// Its exit status, if no signal ended it.
  int status = 0;
  /// The largest resident size, as the kernel counted it.
  uint64_t peak_memory = 0;
  std::string report;
};

/// Runs `work` in a child process, so that a crash ends only the child. The child never outlives its parent.
/// The report is what `work` returns, or with exit_failure the message of what it throws. The caller must
/// have only one thread.
ChildOutcome run_in_child(const std::function<std::string()>& work);

}  // namespace refrain::cli
