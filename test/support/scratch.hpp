// Runs the real command in a folder of its own.
#pragma once

#include <sys/types.h>

#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

#include "io/file.hpp"
#include "support/texts.hpp"

namespace refrain::test {

using Words = std::vector<std::string>;

struct Outcome {
  /// The exit status, or 128 plus the signal that ended the process.
  int status = 0;
  std::string out;
  std::string err;

  /// Exit status 0, and nothing on standard error.
  explicit operator bool() const { return status == 0 && err.empty(); }
  /// This exit status, with `words` in the message.
  [[nodiscard]] bool failed(int wanted_status, std::string_view words) const;
};

std::ostream& operator<<(std::ostream& stream, const Outcome& outcome);

/// A path under the checkout.
std::string source_path(const std::string& name);
/// The library built from test/tools/fixtures/NAME.cpp.
std::string fixture_path(const std::string& name);

/// Waits for a few seconds at most, and returns whether the condition came true.
bool eventually(const std::function<bool()>& condition);

/// A running bash script. Its input is a pipe, and its outputs are kept in files.
class Process {
 public:
  /// With a `terminal`, the script has a descriptor 3 for it.
  Process(const std::string& folder, const std::string& script, const Words& arguments, int terminal = -1);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void feed(const Text& bytes) const;
  void signal(int number) const;
  /// Ends the input, and waits.
  Outcome finish();

 private:
  File out_ = File::temporary();
  File err_ = File::temporary();
  std::optional<File> in_;
  pid_t id_ = -1;
};

/// A temporary folder. It is the working directory and the TMPDIR of what runs in it.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::string path(const std::string& name) const { return folder_ + "/" + name; }
  void write(const std::string& name, const Text& content) const;
  [[nodiscard]] Text read(const std::string& name) const;
  /// A plain bool keeps Catch2 from printing megabytes.
  [[nodiscard]] bool holds(const std::string& name, const Text& content) const;
  /// In order, hidden files included.
  [[nodiscard]] Words names() const;

  /// Runs `refrain ARGUMENTS...` with `input` on a pipe.
  [[nodiscard]] Outcome run(const Words& arguments, const Text& input = {}) const;
  /// Runs a script under `bash -e -o pipefail`, with `refrain` on the PATH and the arguments as $1 and on.
  [[nodiscard]] Outcome shell(const std::string& script, const Words& arguments = {}) const;
  /// Does not wait. Use `exec refrain` in a script that is to get a signal.
  [[nodiscard]] Process start(const std::string& script, const Words& arguments = {},
                              int terminal = -1) const;

 private:
  std::string folder_;
};

}  // namespace refrain::test
