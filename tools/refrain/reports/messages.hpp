// Everything that goes to standard error, and the exit statuses.
#pragma once

#include <exception>
#include <functional>
#include <string>
#include <string_view>

namespace refrain::cli {

inline constexpr int exit_success = 0;
inline constexpr int exit_failure = 1;
inline constexpr int exit_usage = 2;

enum class Verbosity { quiet, normal, verbose, debug };

void set_verbosity(Verbosity verbosity);
Verbosity verbosity();
/// Whether a person watches standard error, and did not ask for quiet.
bool is_watched();

/// Writes as it is. A failure is ignored, since there is nowhere to report it.
void write_message(std::string_view text);
/// Silent with -q.
void warn(const std::string& text);
/// Passes the library's warnings about a file to warn().
std::function<void(const std::string&)> warnings_about(std::string name);
/// For a command that has lines of its own for -v: the log then needs -vv.
void log_only_when_debugging();
bool is_logging();
/// A plain line with -v, and one with a time stamp with -vv.
void log_verbose(const std::string& text);

/// Whether the reader of a pipe has gone, which ends the command without a message.
bool is_broken_pipe(const std::exception& error);
std::string failure_text(const std::exception& error);
/// Prints "refrain: SUBJECT: cause", and returns the exit status that the error calls for.
int report_failure(const std::string& subject, const std::exception& error);

}  // namespace refrain::cli
