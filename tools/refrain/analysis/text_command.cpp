#include "analysis/text_command.hpp"

#include "files/output.hpp"
#include "files/task.hpp"
#include "runtime/job.hpp"
#include "runtime/parallel.hpp"

namespace refrain::cli {
namespace {

bool names_standard_input(const std::string& path) { return path == standard_stream || path == "/dev/stdin"; }

class DescribedCommand final : public Command {
 public:
  explicit DescribedCommand(TextCommand description) : command_(std::move(description)) {
    request_.format = command_.formats.front();
  }

  Usage usage() override {
    std::vector<Option> options;
    if (!command_.count_help.empty()) options.push_back(flag_option("--count", command_.count_help, count_));
    options.insert(options.end(), command_.options.begin(), command_.options.end());
    if (command_.formats.size() > 1) {
      options.push_back(
          choice_option("--format", "how to write it (default: text)", command_.formats, request_.format));
    }
    if (!command_.methods.empty()) {
      const std::string rest =
          command_.methods.back() == "sst" ? "in pieces, or from a suffix tree" : "or in pieces";
      options.push_back(choice_option(
          "--method", "from a suffix array, from the runs of the BWT, " + rest + " (default: auto)",
          command_.methods, request_.method));
    }
    options.push_back(output_option(output_));
    options.push_back(force_option(force_));
    const Operands operands =
        command_.many_files ? Operands{"FILE...", 1, unlimited} : Operands{"[FILE]", 0, 1};
    return {command_.summary, operands, std::move(options), Shared::statistics, command_.details};
  }

  void run(Invocation& invocation, const std::vector<std::string>& paths) override {
    if (!paths.empty()) request_.path = paths.front();
    for (size_t i = 1; i < paths.size(); ++i) request_.others.push_back({paths[i], "the file"});
    if (command_.prepare) command_.prepare(request_);

    const std::string path = request_.path.value_or(standard_stream);
    bool standard_input_is_taken = names_standard_input(path);
    for (const auto& [other, role] : request_.others) {
      if (names_standard_input(other) && std::exchange(standard_input_is_taken, true)) {
        throw_usage("standard input cannot be both " + role + " and another input");
      }
      invocation.add_input(others_.emplace_back(other, role));
    }
    invocation.for_each_file(
        {path}, [&](Input& input) { guard_allocation([&] { write_result(invocation, input); }); });
  }

 private:
  void write_result(Invocation& invocation, Input& input) {
    OutputRules rules{.force = force_, .inputs = {&input}};
    for (const Input& other : others_) rules.inputs.push_back(&other);
    Output output(output_, std::move(rules));
    const bool binary = request_.format != "text";
    if (binary) output.refuse_terminal("binary output");
    Task task(invocation, input, {.output = &output});
    Job job(task.options());
    WatchedSource source(input.source(), job);
    WatchedSink sink(output, job);
    // A small first input says nothing about the work that the others bring.
    const Context context = job.context(others_.empty() ? source.size_hint() : std::nullopt);
    with_threads(context, [&] {
      TextRun run{request_, source, others_, sink, Rows(sink, binary, count_), context};
      command_.write(run);
      run.rows.finish();
    });
    job.finish("");
    task.finish();
    output.commit();
  }

  TextCommand command_;
  TextRequest request_;
  std::string output_;
  bool count_ = false;
  bool force_ = false;
  std::deque<Input> others_;
};

}  // namespace

Buffer TextRun::read(const MemoryFor& least_memory) const {
  const auto check = [&](uint64_t size) {
    require_memory(context, size + (least_memory ? least_memory(size) : 0), "this");
  };
  return read_whole(in, check, context);
}

MutableBytes TextRun::hold_text(const MemoryFor& least_memory) {
  text = read(least_memory);
  context.memory -= text.size();
  return text.bytes();
}

std::unique_ptr<Command> make_command(TextCommand description) {
  return std::make_unique<DescribedCommand>(std::move(description));
}

}  // namespace refrain::cli
