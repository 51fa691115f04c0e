#include "process/child_process.hpp"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "io/buffer.hpp"
#include "io/file.hpp"
#include "reports/messages.hpp"

namespace refrain::cli {
namespace {

// The parent's handlers remove its unfinished output, which must outlive a child's crash.
void drop_signal_handlers() {
  for (int number = 1; number < SIGRTMIN; ++number) {
    struct sigaction present{};
    if (sigaction(number, nullptr, &present) == 0 && present.sa_handler != SIG_IGN)
      std::signal(number, SIG_DFL);
  }
}

[[noreturn]] void run_as_child(const std::function<std::string()>& work, pid_t parent,
                               const File& report_file) noexcept {
  drop_signal_handlers();
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() != parent) _exit(exit_failure);
  int status = exit_failure;
  try {
    std::string report;
    try {
      report = work();
      status = exit_success;
    } catch (const std::exception& error) {
      report = failure_text(error);
    }
    report_file.write(bytes_of(report));
  } catch (...) {
    status = exit_failure;
  }
  _exit(status);
}

}  // namespace

ChildOutcome run_in_child(const std::function<std::string()>& work) {
  const File report_file = File::temporary();
  // An inherited SIG_IGN would discard the child's status.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) throw SystemError("cannot start a process", errno);
  if (child == 0) run_as_child(work, parent, report_file);

  int status = 0;
  rusage usage{};
  while (wait4(child, &status, 0, &usage) < 0) {
    if (errno != EINTR) throw SystemError("cannot wait for a process", errno);
  }
  Buffer report(static_cast<size_t>(report_file.status().st_size));
  report_file.read_at(0, report.bytes());
  return {.signal = WIFSIGNALED(status) ? WTERMSIG(status) : 0,
          .status = WIFEXITED(status) ? WEXITSTATUS(status) : 0,
          .peak_memory = static_cast<uint64_t>(usage.ru_maxrss) * KiB,
          .report = std::string(text_of(report.bytes()))};
}

}  // namespace refrain::cli
