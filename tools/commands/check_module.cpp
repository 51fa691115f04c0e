#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "cli/command.hpp"
#include "cli/module_description.hpp"
#include "cli/output.hpp"
#include "cli/text.hpp"
#include "conformance/checks.hpp"
#include "core/registry.hpp"
#include "io/file.hpp"

namespace refrain::cli {
namespace {

[[noreturn]] void run_as_child(const conformance::Check& check, unsigned seconds, const File& report) {
  const rlimit no_core{};
  setrlimit(RLIMIT_CORE, &no_core);
  std::signal(SIGALRM, SIG_DFL);
  alarm(seconds);
  try {
    // The newline shows that the check came to its end, and that the module did not call exit().
    report.write(bytes_of(conformance::failure_of(check) + "\n"));
  } catch (const std::exception&) {
    _exit(exit_failure);
  }
  _exit(exit_success);
}

// Each check has a process of its own, so that one which crashes or hangs fails like any other.
// Forking is safe because this process never starts a thread.
std::string isolated_failure_of(const conformance::Check& check, unsigned seconds) {
  const File report = File::temporary();
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t child = fork();
  if (child < 0) throw SystemError("cannot start a check", errno);
  if (child == 0) run_as_child(check, seconds, report);
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) throw SystemError("cannot wait for a check", errno);
  }
  if (WIFSIGNALED(status)) {
    return WTERMSIG(status) == SIGALRM ? "it did not end within " + std::to_string(seconds) + " s"
                                       : std::string("it crashed: ") + strsignal(WTERMSIG(status));
  }
  std::vector<uint8_t> line(static_cast<size_t>(report.status().st_size));
  if (line.empty()) return "it ended the process with status " + std::to_string(WEXITSTATUS(status));
  line.pop_back();
  report.read_at(0, line);
  return std::string(text_of(line));
}

class CheckModule final : public Command {
 public:
  Usage usage() override {
    return {.summary = "Run a module through the checks that the built-in ones pass",
            .operands = {.synopsis = "NAME", .min = 1, .max = 1},
            .options = {number_option("--timeout", "SECONDS", "fail a check that takes longer (default: 120)",
                                      seconds_, 1)},
            .details =
                "Every module called NAME is checked, with its defaults and with each of its examples. "
                "The exit status is 1 if a check fails."};
  }

  void run(Invocation& invocation, const std::vector<std::string>& names) override {
    size_t count = 0;
    size_t failed = 0;
    for (const Module& module : modules_named(names.front())) {
      for (const conformance::Check& check : conformance::checks_for(module, conformance::Effort::thorough)) {
        const std::string failure = isolated_failure_of(check, seconds_);
        const std::string subject =
            kind_name(module.kind) + " " + check.spec + ": " + std::string(check.name);
        ++count;
        if (!failure.empty()) {
          ++failed;
          print("FAILED  " + printable(join({subject, failure}, ": ")) + "\n");
        } else if (verbosity() != Verbosity::quiet) {
          print("ok      " + printable(subject) + "\n");
        }
      }
    }
    if (failed > 0) {
      invocation.fail();
      write_message("refrain: " + std::to_string(failed) + " of " + std::to_string(count) +
                    " checks failed\n");
    }
  }

 private:
  unsigned seconds_ = 120;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(check_module) { return std::make_unique<refrain::cli::CheckModule>(); }
