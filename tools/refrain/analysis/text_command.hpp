#pragma once

#include <deque>

#include "arguments/command.hpp"
#include "io/buffer.hpp"
#include "refrain/context.hpp"

namespace refrain::cli {

/// A command that reads a file, runs an algorithm of src/text or src/analysis on it and writes the result. It
/// adds -o, -f and the shared options to what describe() gives.
class AnalysisCommand : public Command {
 public:
  Usage usage() final;
  /// Works on the first of `paths`, or on standard input.
  void run(Invocation& invocation, const std::vector<std::string>& paths) override;

 protected:
  /// The summary, the details and the command's own options. The operand is one FILE unless it says
  /// otherwise.
  virtual Usage describe() = 0;
  /// Before the file is opened: refuses options that do not go together.
  virtual void check_usage(const std::string& /*path*/) const {}
  /// Opens the command's other inputs with open_input().
  virtual void open_other_inputs() {}
  /// Binary output does not go to a terminal without -f.
  [[nodiscard]] virtual bool is_binary() const { return false; }
  /// The least memory needed beside a text of this size. A file that cannot fit is refused before it is read.
  [[nodiscard]] virtual uint64_t least_memory(uint64_t /*size*/) const { return 0; }
  virtual void process(Source& in, Sink& out, const Context& context) = 0;

  /// The output may not replace this input, and only one input may be standard input. `role` is what messages
  /// call it.
  Input& open_input(const std::string& path, const std::string& role);
  [[nodiscard]] Buffer read_text(Source& in, const Context& context) const;

 private:
  void write_result(Invocation& invocation, Input& input);

  std::string output_;
  bool force_ = false;
  std::deque<Input> other_inputs_;
  bool standard_input_is_taken_ = false;
};

/// One that holds the whole file in memory.
class TextCommand : public AnalysisCommand {
 protected:
  void process(Source& in, Sink& out, const Context& context) override;
  /// `text` is a private copy, and context.memory is what is left beside it.
  virtual void write(MutableBytes text, Sink& out, const Context& context) = 0;
};

}  // namespace refrain::cli
