#pragma once

#include <memory>

#include "arguments/invocation.hpp"

namespace refrain::cli {

class Output;
class ProgressBar;

struct TaskDisplay {
  /// Its name in the bar and the statistics, if that is not the command's.
  std::string action{};
  /// No bar is drawn over output that goes to the terminal.
  const Output* output = nullptr;
  /// If given, the bar follows the bytes written and not those of the input.
  std::optional<uint64_t> total_written{};
  /// Given for a whole compression or decompression, whose bar also counts the work inside blocks.
  std::optional<Direction> direction{};
  /// The size of what is read, if that is not the input.
  std::optional<uint64_t> total_read{};
};

/// The content size that an archive declares, if a progress bar needs it. It measures progress far better
/// than the archive's own size.
std::optional<uint64_t> stated_content_size(const Invocation& invocation, Input& input);

/// One call of the library on one input, with its progress bar and statistics.
class Task {
 public:
  Task(Invocation& invocation, Input& input, TaskDisplay display = {});
  Task(const Task&) = delete;
  Task& operator=(const Task&) = delete;
  ~Task();

  /// For the call. Add a spec or a reference as needed.
  Options& options() { return options_; }
  /// After success: erases the bar and records the statistics.
  void finish();

 private:
  Invocation& invocation_;
  std::string path_;
  std::string action_;
  Statistics statistics_;
  Options options_;
  std::optional<uint64_t> total_;
  std::unique_ptr<ProgressBar> bar_;
};

}  // namespace refrain::cli
