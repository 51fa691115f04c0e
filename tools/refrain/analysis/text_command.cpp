#include "analysis/text_command.hpp"

#include "files/output.hpp"
#include "files/task.hpp"
#include "runtime/job.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"

namespace refrain::cli {
namespace {

bool names_standard_input(const std::string& path) { return path == standard_stream || path == "/dev/stdin"; }

}  // namespace

Usage AnalysisCommand::usage() {
  Usage usage = describe();
  if (usage.operands.synopsis.empty()) usage.operands = {.synopsis = "[FILE]", .max = 1};
  usage.options.push_back(output_option(output_));
  usage.options.push_back(force_option(force_));
  usage.shared = Shared::statistics;
  return usage;
}

void AnalysisCommand::run(Invocation& invocation, const std::vector<std::string>& paths) {
  const std::string path = paths.empty() ? standard_stream : paths.front();
  check_usage(path);
  standard_input_is_taken_ = names_standard_input(path);
  open_other_inputs();
  invocation.for_each_file({path},
                           [&](Input& input) { guard_allocation([&] { write_result(invocation, input); }); });
}

Input& AnalysisCommand::open_input(const std::string& path, const std::string& role) {
  if (names_standard_input(path) && std::exchange(standard_input_is_taken_, true)) {
    throw_usage("standard input cannot be both " + role + " and another input");
  }
  return other_inputs_.emplace_back(path, role);
}

Buffer AnalysisCommand::read_text(Source& in, const Context& context) const {
  return read_whole(
      in, [&](uint64_t size) { require_memory(context, size + least_memory(size), "this"); }, context);
}

void TextCommand::process(Source& in, Sink& out, const Context& context) {
  Buffer text = read_text(in, context);
  write(text.bytes(), out, context.with_memory(context.memory - text.size()));
}

void AnalysisCommand::write_result(Invocation& invocation, Input& input) {
  OutputRules rules{.force = force_, .inputs = {&input}};
  for (const Input& other : other_inputs_) rules.inputs.push_back(&other);
  Output output(output_, std::move(rules));
  if (is_binary() && output.is_terminal() && !force_) {
    throw Error(ErrorCode::io, "binary output is not written to a terminal without -f; redirect it");
  }
  Task task(invocation, input, {.output = &output});
  Job job(task.options());
  WatchedSource source(input.source(), job);
  WatchedSink sink(output, job);
  // A small first input says nothing about the work that the others bring.
  const Context context = job.context(other_inputs_.empty() ? source.size_hint() : std::nullopt);
  with_threads(context, [&] { process(source, sink, context); });
  job.finish("");
  task.finish();
  output.commit();
}

}  // namespace refrain::cli
