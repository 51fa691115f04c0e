#include "request.hpp"

#include "arguments/habits.hpp"
#include "arguments/help.hpp"
#include "arguments/parse.hpp"
#include "files/conversion_request.hpp"
#include "reports/text.hpp"

namespace refrain::cluster {
namespace {

using cli::archive_suffix;
using cli::Option;
using cli::throw_usage;

// The options of refrain that are refused by name. They have no help, and so are not listed in it.
void add_refusals(std::vector<Option>& options) {
  const auto refuse = [&](std::string names, const std::string& reason) {
    options.push_back(cli::refused_option(std::move(names), reason));
  };
  const std::string use_refrain = "use refrain";
  refuse("-c,--stdout,--to-stdout", "all ranks write to one file");
  refuse("--inflate", "deflate streams stay closed at every level");
  refuse("--verify", "run 'refrain -t' on the archive");
  refuse("--rm", "remove the source once the job has succeeded");
  refuse("-S,--suffix", "name the output with -o");
  refuse("-M,--memlimit", "use --memory");
  for (const char* const names :
       {"-t,--test", "-l,--list", "-r,--recursive", "--repair", "--salvage", "--ref", "-D,--patch-from",
        "--append", "--max-output", "--plugin", "--sparse", "--progress", "--pass-through", "--synchronous"})
    refuse(names, use_refrain);
  // As in zstd, it says nothing about a regular file.
  options.push_back({"--stream-size", "SIZE", "", [](const std::string& /*size*/) {}});
  for (Option& option : cli::foreign_options()) {
    option.help.clear();
    options.push_back(std::move(option));
  }
}

std::string help_text(const std::vector<Option>& options) {
  return "Usage: mpirun -n RANKS refrain-mpi [OPTION...] FILE\n\n" +
         cli::wrapped(
             "Compress FILE to FILE.rfn on many machines, or with -d restore it. Both files must be on "
             "a file system that all ranks share. The archive is an ordinary one, which refrain reads.") +
         cli::option_help({.summary = "", .options = options});
}

void refuse_stream(const std::string& path, const std::string& name) {
  if (path == cli::standard_stream)
    throw_usage(name + " is not supported; all ranks must open the same file");
}

std::string default_output(const Request& request) {
  if (!request.decompresses) return request.input + std::string(archive_suffix);
  const std::string stem =
      request.input.substr(0, saturating_subtract(request.input.size(), archive_suffix.size()));
  if (!request.input.ends_with(archive_suffix) || stem.empty() || stem.ends_with('/'))
    throw_usage(cli::quote(request.input) + " is not of the form NAME.rfn; name the output with -o");
  return stem == cli::standard_stream ? "./-" : stem;
}

}  // namespace

Request parse_request(const std::vector<std::string>& words) {
  Request request;
  std::optional<int> level;
  std::string spec;
  std::optional<double> recovery;
  bool help = false;
  bool show_version = false;
  std::vector<Option> options{cli::flag_option("-d,--decompress", "decompress", request.decompresses),
                              cli::flag_option("--uncompress", "", request.decompresses)};
  std::ranges::move(cli::level_options(level), std::back_inserter(options));
  options.insert(
      options.end(),
      {cli::text_option("-a,--algorithm", "SPEC", "compress with this spec of longrange", spec),
       cli::text_option("-o,--output", "OUT", "write to OUT", request.output),
       cli::force_option(request.force),
       {"--recovery", "N%", "add this much recovery data, from which damage is corrected",
        [&](const std::string& text) { recovery = cli::share_value(text); }},
       cli::number_option("-T,--threads", "N", "use N threads in each rank (default: 1; 0: all its cores)",
                          request.threads),
       cli::size_option(
           "--memory", "SIZE",
           "use at most this much memory in each rank (default: its share of 3/4 of the machine)",
           request.memory, 1),
       cli::text_option("--stats", "FILE.json", "write what each rank read, sent, computed and held",
                        request.statistics_path),
       cli::flag_option("-q,--quiet", "print errors only", request.quiet),
       cli::flag_option("-v,--verbose", "print the largest of those figures", request.verbose),
       cli::flag_option("-h,--help", "show this help", help),
       cli::flag_option("-H,--long-help", "", help),
       cli::flag_option("-V,--version", "show the version", show_version),
       cli::action_option("-z,--compress", "", [&] { request.decompresses = false; }),
       cli::action_option("--single-thread", "", [&] { request.threads = 1; }),
       // These ask for what is done anyway.
       cli::action_option("-k,--keep,--no-inflate,--no-sparse,--no-progress,--no-pass-through", "", [] {})});
  add_refusals(options);

  const std::vector<std::string> operands = cli::parse_options(options, words).operands;
  if (help || show_version) {
    request.answer = help ? help_text(options) : "refrain-mpi " + std::string(version()) + "\n";
    return request;
  }
  if (operands.size() > 1) {
    throw_usage(std::ranges::count(cli::commands(), operands[0], &cli::CommandEntry::name) > 0
                    ? "the command " + cli::quote(operands[0]) + " is not supported; use refrain"
                    : "several files are not supported; join them with tar, or run a job for each");
  }
  request.input = operands.empty() ? cli::standard_stream : operands[0];
  refuse_stream(request.input, "standard input");
  refuse_stream(request.output, "standard output");
  if (request.output.empty()) request.output = default_output(request);
  if (level && !spec.empty()) throw_usage("give either a level or -a, not both");
  if (!request.decompresses)
    request.member =
        request_shared({.level = level.value_or(default_level), .spec = spec, .recovery = recovery});
  return request;
}

}  // namespace refrain::cluster
