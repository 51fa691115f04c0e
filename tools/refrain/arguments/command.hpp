// What a command is. Each has a source file under tools/refrain/commands, whose path gives its name:
// index/sa.cpp is `index sa`, and ends with
//
//   REFRAIN_COMMAND(index_sa) { return std::make_unique<refrain::cli::IndexSa>(); }
#pragma once

#include <memory>
#include <span>

#include "arguments/invocation.hpp"
#include "arguments/options.hpp"

namespace refrain::cli {

/// The words of a command line that are not options.
struct Operands {
  /// As help shows them, such as "[FILE...]".
  std::string synopsis{};
  size_t min = 0;
  size_t max = 0;
};

/// The shared options that a command takes besides -q, -v, --plugin, --help and --version.
enum class Shared {
  basic,
  /// -T and --memory.
  resources,
  /// Those and --stats, which reports each Task that was finished.
  statistics,
};

struct Usage {
  /// One line, without a full stop.
  std::string summary;
  Operands operands{};
  std::vector<Option> options{};
  Shared shared = Shared::basic;
  /// Ends the command's help. It is wrapped, and a newline starts a new line.
  std::string details{};
};

class Command {
 public:
  virtual ~Command() = default;

  /// The options store their values in this object.
  virtual Usage usage() = 0;
  /// Plugins are loaded by now. An Error of code `misuse` gives exit status 2, and any other 1.
  virtual void run(Invocation& invocation, const std::vector<std::string>& operands) = 0;
};

struct CommandEntry {
  std::string_view name;
  std::unique_ptr<Command> (*make)();
};

/// In alphabetical order.
std::span<const CommandEntry> commands();
/// Null if there is none of this name.
const CommandEntry* find_command(std::string_view name);
/// The words that can follow `prefix`, which is empty or a group and a space, as in "index ".
std::vector<std::string> words_after(const std::string& prefix);

/// The command's usage, with the shared options added and bound to `settings`.
Usage full_usage(Command& command, Settings& settings);

}  // namespace refrain::cli

#define REFRAIN_COMMAND(identifier) std::unique_ptr<refrain::cli::Command> refrain_command_##identifier()
