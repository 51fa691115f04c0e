#include <sys/resource.h>
#include <unistd.h>

#include <csignal>

#include "arguments/command.hpp"
#include "conformance/checks.hpp"
#include "files/output.hpp"
#include "pipeline/registry.hpp"
#include "process/child_process.hpp"
#include "reports/module_description.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

// Each check has a process of its own, so that one which crashes or hangs fails like any other.
// Forking is safe because this process never starts a thread.
std::string isolated_failure_of(const conformance::Check& check, unsigned seconds) {
  const ChildOutcome child = run_in_child([&] {
    const rlimit no_core{};
    setrlimit(RLIMIT_CORE, &no_core);
    std::signal(SIGALRM, SIG_DFL);
    alarm(seconds);
    // The newline shows that the check came to its end, and that the module did not call exit().
    return conformance::failure_of(check) + "\n";
  });
  if (child.signal == SIGALRM) return "it did not end within " + std::to_string(seconds) + " s";
  if (child.signal != 0) return std::string("it crashed: ") + strsignal(child.signal);
  if (child.report.empty() || child.status != exit_success)
    return "it ended the process with status " + std::to_string(child.status);
  return child.report.substr(0, child.report.size() - 1);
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
  // Several times what the slowest built-in module needs for a check.
  unsigned seconds_ = 120;
};

}  // namespace
}  // namespace refrain::cli

REFRAIN_COMMAND(check_module) { return std::make_unique<refrain::cli::CheckModule>(); }
