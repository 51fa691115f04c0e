// The commands that read a file, run an algorithm of src/text or src/analysis on it and write the result.
// Their formats are in docs/indexes.md.
#pragma once

#include <deque>

#include "analysis/rows.hpp"
#include "arguments/command.hpp"
#include "text/memory.hpp"

namespace refrain::cli {

/// What the command line asks for, beside the command's own options.
struct TextRequest {
  struct OtherInput {
    /// `role` is what messages call it.
    std::string path, role;
  };

  /// Empty for standard input.
  std::optional<std::string> path;
  /// The output may not replace these, and only one of all inputs may be standard input.
  std::vector<OtherInput> others;
  std::string format, method = "auto";
};

/// What a command works with.
struct TextRun {
  using MemoryFor = std::function<uint64_t(uint64_t text_size)>;

  /// Reads all of `in`. A file that cannot fit beside least_memory(size) is refused before it is read.
  [[nodiscard]] Buffer read(const MemoryFor& least_memory = {}) const;
  /// The same, but holds the text, which the command may change, and takes its size off context.memory.
  MutableBytes hold_text(const MemoryFor& least_memory = {});

  const TextRequest& request;
  Source& in;
  std::deque<Input>& others;
  /// A command writes either to `out` or to `rows`, which it need not finish.
  Sink& out;
  Rows rows;
  Context context;
  Buffer text{};
};

struct TextCommand {
  std::string summary;
  /// If it takes one file or more, all but the first are other inputs. Otherwise it takes at most one.
  bool many_files = false;
  /// If there is one, the help of --count, which counts the rows.
  std::string count_help{};
  /// Their targets must live as long as `write`.
  std::vector<Option> options{};
  /// The first is the default, and --format is offered if there are more. All but "text" are binary, and do
  /// not go to a terminal without -f.
  std::vector<std::string> formats{"text"};
  /// The choices of --method for an array, if there are any.
  std::vector<std::string> methods{};
  std::string details;
  /// Before any file is opened: refuses options that do not go together, and adds other inputs.
  std::function<void(TextRequest&)> prepare{};
  std::function<void(TextRun&)> write;
};

/// Adds -o, -f and the shared options.
std::unique_ptr<Command> make_command(TextCommand description);

}  // namespace refrain::cli
