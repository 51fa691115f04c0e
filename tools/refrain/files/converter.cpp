#include "files/converter.hpp"

#include <unistd.h>

#include <cerrno>

#include "core/units.hpp"
#include "files/inflate_option.hpp"
#include "files/task.hpp"
#include "files/verify.hpp"
#include "io/streams.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

constexpr std::string_view archive_suffix = ".rfn";

template <typename Work>
auto with_salvage_hint(Work work) {
  try {
    return work();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt) throw;
    throw Error(error.code(), error.what() + std::string("; 'refrain -d --salvage' recovers what is left"));
  }
}

[[noreturn]] void throw_salvaged() {
  throw Error(ErrorCode::corrupt, "the archive is damaged; all that could be verified was salvaged");
}

// `is_kept` says whether the output is a file of its own.
void remove_source(Input& input, bool is_kept) {
  if (input.path() == standard_stream) return;
  struct stat now{};
  const bool exists = lstat(input.path().c_str(), &now) == 0;
  if (!is_kept || !input.is_regular_file() || S_ISLNK(now.st_mode)) {
    warn(input.name() + ": kept, since --rm needs a regular file as both input and output");
    return;
  }
  input.source().expect_unchanged();
  if (!exists || !is_same_file(now, input.status())) {
    throw Error(ErrorCode::io, "not removed, since it was moved or replaced while it was being read");
  }
  if (unlink(input.path().c_str()) != 0) {
    const int number = errno;
    throw SystemError("cannot remove", number);
  }
  log_verbose(input.name() + ": removed");
}

void show_outcome(Input& input, const Output& output, bool compressed) {
  if (!is_watched() || !output.is_new_file()) return;
  std::string line = input.name() + " -> " + output.name() + ": ";
  const std::optional<uint64_t> read = input.source().size_hint();
  line += (read ? readable_size(*read) + " -> " : "") + readable_size(output.size());
  if (read && compressed) line += ", ratio " + ratio_text(*read, output.size());
  write_message(line + "\n");
}

}  // namespace

Usage Converter::usage() {
  Usage usage{
      .summary = "Compress each FILE to FILE.rfn",
      .operands = {.synopsis = "[FILE...]", .max = unlimited},
      .options = options(),
      .shared = Shared::statistics,
      .details =
          "With no FILE, or with -, standard input is read and standard output is written. Sizes take K, "
          "M, G or T. The exit status is 0 on success, 1 on failure and 2 on wrong usage."};
  if (mode_ == Mode::decompress) usage.summary = "Restore each FILE from FILE.rfn";
  if (mode_ == Mode::test) {
    usage.summary = "Decode archives and check them, without writing anything";
    usage.details = "With no FILE, or with -, standard input is read.";
  }
  return usage;
}

std::vector<Option> Converter::options() {
  std::vector<Option> options;
  // Every mode takes every option, since `tar -I 'refrain -9'` adds -d to the same words. Help
  // lists only those that matter.
  const auto add = [&](Option option, bool matters) {
    if (!matters) option.help.clear();
    options.push_back(std::move(option));
  };
  const bool compresses = mode_ == Mode::compress;
  const bool writes = mode_ != Mode::test;
  add(action_option("-d,--decompress", "decompress",
                    [this] { mode_ = mode_ == Mode::compress ? Mode::decompress : mode_; }),
      compresses);
  add(action_option("-t,--test", "check archives without writing anything", [this] { mode_ = Mode::test; }),
      compresses);
  for (int level = min_level; level <= max_level; ++level) {
    add(action_option("-" + std::to_string(level),
                      level == min_level
                          ? "the fastest level; each up to -9 is slower and smaller (default: -" +
                                std::to_string(default_level) + ")"
                          : "the level with the smallest archives",
                      [this, level] { level_ = level; }),
        compresses && (level == min_level || level == max_level));
  }
  add(text_option("-a,--algorithm", "SPEC", "compress with this pipeline; see 'refrain modules'", spec_),
      compresses);
  add(action_option("--inflate", "open gzip, zip and other deflate streams (default from -6)",
                    [this] { inflate_ = true; }),
      compresses);
  add(action_option("--no-inflate", "leave deflate streams closed", [this] { inflate_ = false; }),
      compresses);
  add(output_option(output_), writes);
  add(flag_option("-c,--stdout", "write to standard output", to_standard_output_), writes);
  add(flag_option("-f,--force", "replace existing files, and allow archives on a terminal", force_), writes);
  add(action_option("-k,--keep", "keep the source (default)", [this] { remove_ = false; }), writes);
  add(flag_option("--rm", "remove the source once the output file is on the disk", remove_), writes);
  add(flag_option("--verify", "decode and compare before the output is put in place", verify_), compresses);
  add({"--recovery", "N%", "add this much recovery data, from which damage is corrected",
       [this](const std::string& text) { recovery_ = share_value(text); }},
      compresses);
  add(text_option("--append", "ARCHIVE", "add each FILE to this archive, and create it if there is none",
                  append_path_),
      compresses);
  add(action_option("--repair", "write a damaged archive as it was, from its recovery data",
                    [this] { mode_ = Mode::repair; }),
      compresses);
  add(flag_option("--salvage", "with -d or -t: go on past damage, and list the lost ranges", salvage_), true);
  add(archive_.reference_option(), true);
  add(archive_.max_output_option(), true);
  return options;
}

void Converter::check_options(const std::vector<std::string>& paths) const {
  if (level_ && !spec_.empty()) throw_usage("give either a level or -a, not both");
  if (mode_ == Mode::test && !output_.empty()) throw_usage("a test writes nothing, so it takes no -o");
  if (salvage_ && mode_ != Mode::decompress && mode_ != Mode::test) throw_usage("--salvage needs -d or -t");
  if (mode_ == Mode::repair && output_.empty() && !to_standard_output_ && !paths.empty()) {
    throw_usage("--repair writes a new archive; name it with -o, or use -c");
  }
  if (!append_path_.empty() &&
      (mode_ != Mode::compress || !output_.empty() || to_standard_output_ || verify_)) {
    throw_usage("--append does not go with -d, -t, -o, -c, --verify or --repair");
  }
  if (append_path_ == standard_stream) throw_usage("--append needs an archive that is a file");
  if (!output_.empty() && output_ != standard_stream) {
    if (to_standard_output_) throw_usage("give either -o or -c, not both");
    if (paths.size() > 1) throw_usage("-o takes one input; to join several, use -c and redirect the output");
  }
  if (mode_ == Mode::compress && !spec_.empty()) log_verbose("the spec resolves to " + resolve_spec(spec_));
}

void Converter::run(Invocation& invocation, const std::vector<std::string>& paths) {
  check_options(paths);
  archive_.open(paths);
  invocation.for_each_file(paths, [&](Input& input) {
    if (mode_ != Mode::compress && !force_) refuse_terminal_archive(input);
    if (remove_ && mode_ != Mode::test && archive_.reference() != nullptr &&
        is_same_file(archive_.reference()->status(), input.status())) {
      throw Error(ErrorCode::io, "--rm would remove the reference file, which decoding needs");
    }
    if (!append_path_.empty()) {
      append_to_archive(invocation, input);
    } else if (mode_ != Mode::test) {
      convert(invocation, input);
    } else {
      if (!decode(invocation, input, nullptr)) throw_salvaged();
      if (is_watched()) write_message(input.name() + ": ok\n");
    }
  });
}

std::string Converter::output_path(const Input& input) const {
  if (!output_.empty()) return output_;
  const std::string& path = input.path();
  if (to_standard_output_ || path == standard_stream) return standard_stream;
  if (mode_ == Mode::compress) {
    if (input.is_regular_file()) return path + std::string(archive_suffix);
    throw Error(ErrorCode::io, "not a regular file; name the output with -o, or use -c");
  }
  std::string stem = path.substr(0, saturating_subtract(path.size(), archive_suffix.size()));
  if (!path.ends_with(archive_suffix) || stem.empty() || stem.ends_with('/')) {
    throw Error(ErrorCode::io, "the name is not of the form NAME.rfn; name the output with -o, or use -c");
  }
  return stem == standard_stream ? "./-" : stem;
}

void Converter::convert(Invocation& invocation, Input& input) const {
  const Input* const reference = archive_.reference();
  Output output(output_path(input), {.force = force_, .inputs = {&input, reference}, .durable = remove_});
  if (mode_ != Mode::decompress && !force_ && output.is_terminal()) {
    throw Error(ErrorCode::io,
                "an archive is not written to a terminal without -f; redirect it, or try 'refrain --help'");
  }
  bool sound = true;
  if (mode_ == Mode::compress) {
    encode(invocation, input, output);
  } else if (mode_ == Mode::repair) {
    repair_to(invocation, input, output);
  } else {
    sound = decode(invocation, input, &output);
  }
  output.commit(&input);
  if (!sound) throw_salvaged();
  show_outcome(input, output, mode_ == Mode::compress);
  if (remove_) remove_source(input, output.is_new_file());
}

void Converter::encode(Invocation& invocation, Input& input, Output& output) const {
  if (!verify_) {
    encode_to(invocation, input, input.source(), output);
    return;
  }
  // An output that others can read at once, such as a pipe, gets the archive only after it is verified.
  Spool held(MiB);
  Sink& archive = output.is_new_file() ? static_cast<Sink&>(output) : held;
  VerifiedSource content(input.source());
  encode_to(invocation, input, content, archive);

  Task task(invocation, input, {.action = "verify", .total_written = content.size()});
  archive_.apply_to(task.options());
  content.verify(*archive.replay(), task.options());
  task.finish();
  Slice verified(held);
  copy_all(verified, output);
}

void Converter::encode_to(Invocation& invocation, Input& input, Source& in, Sink& out) const {
  Task task(invocation, input, {.action = "compress"});
  const bool may_hint =
      is_watched() && !inflate_ && spec_.empty() && !level_inflates(level_.value_or(default_level));
  PeekedSource content(in, may_hint ? deflate_sample_size : 0);
  compress(content, out, with_choices(task.options()), recovery_.value_or(0));
  task.finish();
  if (may_hint && is_mostly_deflate(content.head())) {
    warn(input.name() +
         ": mostly deflate streams; --inflate is slower, but may make the archive much smaller");
  }
}

const Options& Converter::with_choices(Options& options) const {
  archive_.apply_to(options);
  options.level = level_.value_or(default_level);
  options.spec = inflate_ ? with_inflate(options.level, spec_, *inflate_) : spec_;
  return options;
}

void Converter::append_to_archive(Invocation& invocation, Input& input) const {
  struct stat archive{};
  const Input* const reference = archive_.reference();
  if (stat(append_path_.c_str(), &archive) == 0 &&
      (is_same_file(archive, input.status()) ||
       (reference != nullptr && is_same_file(archive, reference->status())))) {
    throw Error(ErrorCode::io, "cannot append to " + printable(append_path_) + ": it is also an input");
  }
  // A new archive is no more open to others than its first file.
  const unsigned mode = input.is_regular_file() ? (input.status().st_mode & 0666) | 0600 : 0666;
  Task task(invocation, input, {.action = "append"});
  append(append_path_, input.source(), with_choices(task.options()),
         {.same_spec = !level_ && spec_.empty() && !inflate_, .recovery = recovery_, .mode = mode},
         warnings_about(printable(append_path_)));
  task.finish();
  if (remove_) remove_source(input, true);
}

void Converter::repair_to(Invocation& invocation, Input& input, Output& output) const {
  Task task(invocation, input, {.action = "repair"});
  const bool was_damaged =
      with_salvage_hint([&] { return repair(input.random_source(), output, task.options()); });
  task.finish();
  warn(input.name() + (was_damaged ? ": repaired" : ": no damage was found"));
}

bool Converter::decode(Invocation& invocation, Input& input, Output* output) const {
  Task task(invocation, input,
            {.action = output != nullptr ? "decompress" : "test",
             .output = output,
             .total_written = stated_content_size(input)});
  archive_.apply_to(task.options());
  NullSink nowhere;
  Sink& out = output != nullptr ? static_cast<Sink&>(*output) : nowhere;
  bool sound = true;
  if (salvage_) {
    sound = salvage(input.random_source(), out, task.options(), warnings_about(input.name()),
                    [](uint64_t offset, uint64_t length) {
                      write_message("lost " + std::to_string(offset) + " " + std::to_string(length) + "\n");
                    });
  } else {
    with_salvage_hint([&] { decompress(input.source(), out, task.options(), warnings_about(input.name())); });
  }
  task.finish();
  return sound;
}

}  // namespace refrain::cli
