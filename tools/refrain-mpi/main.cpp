// Opens the files on all ranks, runs the job, and puts the output in place once every rank has succeeded.
#include <csignal>

#include "cluster/decompress.hpp"
#include "figures.hpp"
#include "files/report_file.hpp"
#include "io/hash.hpp"
#include "io/streams.hpp"
#include "mpi_communicator.hpp"
#include "process/signals.hpp"
#include "reports/messages.hpp"
#include "reports/text.hpp"
#include "request.hpp"
#include "runtime/job.hpp"
#include "runtime/resources.hpp"

namespace refrain::cluster {
namespace {

// What Open MPI holds in a rank, apart from its buffers for other ranks.
constexpr uint64_t mpi_memory = 16 * MiB;

void report(const std::string& text) {
  std::vector<std::string> lines = cli::split(text, '\n');
  for (std::string& line : lines) line = cli::printable(line);
  cli::write_message("refrain-mpi: " + join(lines, "\n") + "\n");
}

// The sizes of the parts follow from the memory, so all ranks plan with the least that any has.
Options options_for(const Request& request, Team& team) {
  const uint64_t machine = hash64(bytes_of(MpiCommunicator::machine_name()));
  const auto neighbours = static_cast<uint64_t>(std::ranges::count(team.share(machine), machine));
  const uint64_t limit =
      std::ranges::min(team.share(request.memory.value_or(default_memory_among(neighbours))));
  // The rest is the least in which anything can be compressed.
  require_memory({.memory = limit}, 3 * mpi_memory, "each rank");
  return {.threads = request.threads, .memory = limit - mpi_memory};
}

uint64_t common_size(cli::Input& input, Team& team) {
  if (!S_ISREG(input.status().st_mode))
    throw Error(ErrorCode::io, "only a regular file is supported, since each rank reads its own part");
  const auto size = static_cast<uint64_t>(input.status().st_size);
  if (size != input.source().size())
    throw Error(ErrorCode::io, "a file that states no size is not supported");
  if (size != team.share(size).front())
    throw Error(ErrorCode::io, "it has another size than on rank 0; all ranks must see the same file");
  return size;
}

// The first rank creates the output under a temporary name. Every rank removes it when a signal ends the job,
// because the first may be the one that was killed.
class SharedOutput {
 public:
  SharedOutput(const Request& request, const cli::Input& input, Team& team) {
    if (team.leads()) {
      struct stat present{};
      if (stat(request.output.c_str(), &present) != 0 || S_ISREG(present.st_mode) || S_ISDIR(present.st_mode))
        output_.emplace(request.output, cli::OutputRules{.force = request.force, .inputs = {&input}});
      if (!output_ || !output_->is_new_file())
        throw Error(ErrorCode::io, "cannot write " + request.output + ": only a regular file is supported");
      output_->close_until_commit();
    }
    const std::string path(
        text_of(team.broadcast(0, bytes_of(output_ ? output_->temporary_path() : "")).bytes()));
    removal_.emplace(path);
    try {
      file_ = std::make_unique<SharedFile>(path, request.output, SharedFile::Access::write, team);
    } catch (const SystemError& error) {
      throw Error(ErrorCode::io, error.what() + std::string("; all ranks must share its folder"));
    }
  }

  SharedFile& file() { return *file_; }
  void commit(const cli::Input& input) {
    if (output_) output_->commit(&input);
  }

 private:
  std::optional<cli::Output> output_;
  std::optional<cli::RemovedOnSignal> removal_;
  std::unique_ptr<SharedFile> file_;
};

void convert(const Request& request, Team& team, const MpiCommunicator& ranks) {
  Options options = options_for(request, team);
  if (!request.quiet) options.warn = [&](const std::string& text) { report(request.input + ": " + text); };
  cli::Input input(request.input);
  const uint64_t size = common_size(input, team);
  SharedFile in(request.input, "", SharedFile::Access::read, team);
  std::optional<cli::ReportFile> statistics;
  if (team.leads() && !request.statistics_path.empty())
    statistics.emplace(request.statistics_path, figures_opening, std::vector{request.input}).add_input(input);
  SharedOutput output(request, input, team);
  SharedFile& out = output.file();

  std::optional<IncompleteError> incomplete;
  if (request.member) {
    Slice content(in, 0, size);
    compress(content, out, *request.member, team, Job(options).context());
  } else {
    incomplete = decompress(in, out, team, options);
  }
  input.source().expect_unchanged();

  const std::vector<Figures> figures = team.share(Figures{.read = in.bytes_read() + out.bytes_read(),
                                                          .written = out.bytes_written(),
                                                          .sent = team.bytes_sent(),
                                                          .cpu_seconds = ranks.own_cpu_time().count(),
                                                          .peak_memory = peak_memory()});
  if (request.verbose && team.leads()) {
    report(request.input + ": " + std::to_string(size) + " -> " + std::to_string(out.size()) + " bytes");
    cli::write_message(figures_text(figures));
  }
  output.commit(input);
  if (incomplete) throw IncompleteError(*incomplete);
  if (statistics) statistics->write(figures_json(figures));
}

int run(const std::vector<std::string>& words) {
  MpiCommunicator ranks;
  Team team(ranks);
  std::string subject;
  try {
    team.run([&] {
      const Request request = parse_request(words);
      if (request.answer.empty()) {
        subject = cli::input_name(request.input) + ": ";
        convert(request, team, ranks);
      } else if (team.leads()) {
        cli::print(request.answer);
      }
    });
  } catch (const TeamError& error) {
    const bool misused = error.code() == ErrorCode::misuse;
    if (team.leads()) {
      report((error.rank() > 0 ? "rank " + std::to_string(error.rank()) + ": " : "") + subject +
             error.what() + (misused ? "\nTry 'refrain-mpi --help'." : ""));
    }
    return misused ? cli::exit_usage : cli::exit_failure;
  } catch (const std::exception& error) {
    report("rank " + std::to_string(team.rank()) + ": " + error.what());
    MpiCommunicator::abort(cli::exit_failure);
  }
  return cli::exit_success;
}

}  // namespace
}  // namespace refrain::cluster

int main(int count, char** arguments) {
  if (count < 1) return refrain::cli::exit_failure;
  // Passing `ulimit -f` is then a write error like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  return refrain::cluster::run({arguments + 1, arguments + count});
}
