#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "files/input.hpp"
#include "refrain/refrain.hpp"
#include "reports/messages.hpp"

namespace refrain::cli {

class StatisticsFile;

/// The values of the shared options.
struct Settings {
  unsigned threads = 0;
  uint64_t memory = 0;
  std::string statistics_path;
  std::vector<std::string> plugins;
  Verbosity verbosity = Verbosity::normal;
  std::optional<bool> progress;
  bool help = false;
  bool long_help = false;
  bool version = false;
};

/// One run of a command: its shared options, statistics and exit status.
class Invocation {
 public:
  Invocation(std::string command, Settings settings, const std::vector<std::string>& operands);
  ~Invocation();

  /// With the threads and memory that were asked for. A Task adds progress and statistics.
  [[nodiscard]] Options options() const { return {.threads = settings_.threads, .memory = settings_.memory}; }

  /// Opens each of `paths`, or standard input if there are none. A failure is reported with the
  /// file's name and sets the exit status, and the other files still get their turn.
  void for_each_file(const std::vector<std::string>& paths, const std::function<void(Input&)>& work);
  /// For an input that for_each_file() does not open: its permissions limit those of the statistics.
  void add_input(const Input& input);
  /// Sets the exit status for a failure that the command has reported in its own way.
  void fail() { status_ = std::max(status_, exit_failure); }

  /// What --progress or --no-progress said.
  [[nodiscard]] std::optional<bool> wants_progress() const { return settings_.progress; }
  [[nodiscard]] bool wants_statistics() const;
  void record(const std::string& path, const std::string& action, const Statistics& statistics);

  /// Writes the statistics, and returns the exit status.
  int finish();

 private:
  std::string command_;
  Settings settings_;
  std::unique_ptr<StatisticsFile> statistics_;
  int status_ = exit_success;
};

}  // namespace refrain::cli
