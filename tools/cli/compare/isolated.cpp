#include "cli/compare/isolated.hpp"

#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "cli/messages.hpp"
#include "io/byte_reader.hpp"
#include "io/file.hpp"

namespace refrain::cli {
namespace {

void put_string(Buffer& out, std::string_view text) {
  write_varint(out, text.size());
  out.write(bytes_of(text));
}

std::string take_string(Cursor& in) { return std::string(text_of(in.take(in.varint()))); }

Buffer packed(const Statistics& statistics) {
  Buffer out;
  put_string(out, statistics.spec);
  write_varint(out, statistics.read);
  write_varint(out, statistics.written);
  write_varint(out, std::bit_cast<uint64_t>(statistics.seconds));
  for (const PhaseStatistics& phase : statistics.phases) {
    put_string(out, phase.name);
    write_varint(out, std::bit_cast<uint64_t>(phase.seconds));
    write_varint(out, phase.peak_memory);
  }
  return out;
}

Statistics unpacked(Cursor in, uint64_t peak_memory) {
  Statistics statistics{.spec = take_string(in),
                        .read = in.varint(),
                        .written = in.varint(),
                        .seconds = std::bit_cast<double>(in.varint()),
                        .peak_memory = peak_memory,
                        .phases = {}};
  while (!in.at_end()) {
    statistics.phases.push_back(
        {.name = take_string(in), .seconds = std::bit_cast<double>(in.varint()), .peak_memory = in.varint()});
    // The kernel's counters lag a little, so a sample can lie above its peak.
    statistics.peak_memory = std::max(statistics.peak_memory, statistics.phases.back().peak_memory);
  }
  return statistics;
}

// The parent's handlers remove its unfinished output, which must outlive a child's crash.
void drop_signal_handlers() {
  for (int number = 1; number < SIGRTMIN; ++number) {
    struct sigaction present{};
    if (sigaction(number, nullptr, &present) == 0 && present.sa_handler != SIG_IGN)
      std::signal(number, SIG_DFL);
  }
}

// Leaves the statistics in `report`, or else the message.
[[noreturn]] void run_as_child(const std::function<Statistics()>& work, pid_t parent,
                               const File& report) noexcept {
  drop_signal_handlers();
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() != parent) _exit(exit_failure);
  try {
    try {
      report.write(packed(work()).bytes());
      _exit(exit_success);
    } catch (const std::bad_alloc&) {
      report.write(bytes_of("out of memory"));
    } catch (const std::exception& error) {
      report.write(bytes_of(error.what()));
    }
  } catch (...) {
    _exit(exit_failure);
  }
  _exit(exit_failure);
}

}  // namespace

Statistics run_isolated(const std::function<Statistics()>& work) {
  const File report = File::temporary();
  // An inherited SIG_IGN would discard the child's status.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) throw SystemError("cannot start a process", errno);
  if (child == 0) run_as_child(work, parent, report);

  int status = 0;
  rusage usage{};
  while (wait4(child, &status, 0, &usage) < 0) {
    if (errno != EINTR) throw SystemError("cannot wait for a process", errno);
  }
  if (WIFSIGNALED(status)) {
    throw Error(ErrorCode::io, std::string("the run was ended by a signal: ") + strsignal(WTERMSIG(status)));
  }
  Buffer content(report.seekable_size().value_or(0));
  if (content.empty()) throw Error(ErrorCode::io, "the run ended without a result");
  report.read_at(0, content.bytes());
  if (WEXITSTATUS(status) != exit_success) throw Error(ErrorCode::io, std::string(text_of(content.bytes())));
  return unpacked(Cursor(content.bytes()), static_cast<uint64_t>(usage.ru_maxrss) * KiB);
}

}  // namespace refrain::cli
