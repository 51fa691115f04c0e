#include "reports/messages.hpp"

#include <glog/logging.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "io/file.hpp"
#include "process/signals.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

constinit Verbosity chosen_verbosity = Verbosity::normal;
constinit Verbosity least_for_log = Verbosity::verbose;

}  // namespace

void set_verbosity(Verbosity verbosity) { chosen_verbosity = verbosity; }

Verbosity verbosity() { return chosen_verbosity; }

bool is_watched() { return chosen_verbosity != Verbosity::quiet && isatty(STDERR_FILENO) != 0; }

void write_message(std::string_view text) { std::fwrite(text.data(), 1, text.size(), stderr); }

void warn(const std::string& text) {
  if (chosen_verbosity == Verbosity::quiet) return;
  // A progress bar is drawn again on the next line.
  write_message((line_needs_erasing() ? "\r\033[Krefrain: " : "refrain: ") + text + "\n");
}

std::function<void(const std::string&)> warnings_about(std::string name) {
  return [name = std::move(name)](const std::string& text) { warn(name + ": " + printable(text)); };
}

void log_only_when_debugging() { least_for_log = Verbosity::debug; }

bool is_logging() { return chosen_verbosity >= least_for_log; }

void log_verbose(const std::string& text) {
  if (!is_logging()) return;
  if (chosen_verbosity != Verbosity::debug) {
    write_message(text + "\n");
    return;
  }
  if (!google::IsGoogleLoggingInitialized()) {
    // These override glog's environment variables, so that it writes to standard error and nowhere else.
    FLAGS_logtostderr = true;
    FLAGS_logtostdout = false;
    FLAGS_minloglevel = google::GLOG_INFO;
    google::InitGoogleLogging("refrain");
  }
  LOG(INFO) << text;
}

bool is_broken_pipe(const std::exception& error) {
  const auto* const system = dynamic_cast<const SystemError*>(&error);
  return system != nullptr && system->number() == EPIPE;
}

std::string failure_text(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? "out of memory" : error.what();
}

int report_failure(const std::string& subject, const std::exception& error) {
  if (is_broken_pipe(error)) return exit_failure;
  std::vector<std::string> lines = split(failure_text(error), '\n');
  for (std::string& line : lines) line = printable(line);
  write_message("refrain: " + (subject.empty() ? "" : subject + ": ") + join(lines, "\n") + "\n");
  const auto* const known = dynamic_cast<const Error*>(&error);
  return known != nullptr && known->code() == ErrorCode::misuse ? exit_usage : exit_failure;
}

}  // namespace refrain::cli
