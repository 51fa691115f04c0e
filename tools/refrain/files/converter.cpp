#include "files/converter.hpp"

#include "files/inflate_option.hpp"
#include "files/other_formats.hpp"
#include "files/source_removal.hpp"
#include "files/task.hpp"
#include "files/tree_walk.hpp"
#include "io/streams.hpp"
#include "reports/text.hpp"
#include "runtime/units.hpp"

namespace refrain::cli {
namespace {

bool is_directory(const std::string& path) {
  struct stat status{};
  return path != standard_stream && stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

template <typename Work>
auto with_salvage_hint(Work work) {
  try {
    return work();
  } catch (const IncompleteError&) {
    throw;
  } catch (const Error& error) {
    if (error.code() != ErrorCode::corrupt) throw;
    throw Error(error.code(), error.what() + std::string("; 'refrain -d --salvage' recovers what is left"));
  }
}

[[noreturn]] void throw_salvaged() {
  throw Error(ErrorCode::corrupt, "the archive is damaged; all that could be verified was salvaged");
}

void print_lost(uint64_t offset, uint64_t length) {
  write_message("lost " + std::to_string(offset) + " " + (length > 0 ? std::to_string(length) : "unknown") +
                "\n");
}

void warn_if_grown(Input& input) {
  if (!input.source().has_grown()) return;
  warn(input.name() + ": grew while it was being read; the archive holds its first " +
       std::to_string(input.source().size()) + " bytes");
}

bool shows_outcomes() { return is_watched() || verbosity() >= Verbosity::verbose; }

void show_outcome(Input& input, const Output& output, bool compressed) {
  if (!shows_outcomes() || (!output.is_new_file() && verbosity() < Verbosity::verbose)) return;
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
      .options = request_.options(),
      .shared = Shared::statistics,
      .details =
          "With no FILE, or with -, standard input is read and standard output is written. Sizes take K, "
          "M, G or T. The exit status is 0 on success, 1 on failure and 2 on wrong usage."};
  if (request_.mode == Mode::decompress) usage.summary = "Restore each FILE from FILE.rfn";
  if (request_.mode == Mode::test) {
    usage.summary = "Decode archives and check them, without writing anything";
    usage.details = "With no FILE, or with -, standard input is read.";
  }
  return usage;
}

void Converter::run(Invocation& invocation, const std::vector<std::string>& paths) {
  log_only_when_debugging();
  request_.check(paths);
  if (!request_.output.empty() && request_.output != standard_stream && request_.recursive &&
      std::ranges::any_of(paths, is_directory))
    throw_usage("-o takes one input; to join the files of a directory, use -c and redirect the output");
  request_.archive.open(invocation, paths);
  if (!request_.append_path.empty()) growing_.emplace(request_.append_path);
  const auto process_file = [&](const std::string& path) {
    invocation.for_each_file({path}, [&](Input& input) { process(invocation, input); });
  };
  if (paths.empty()) process_file(standard_stream);
  for (const std::string& path : paths) {
    if (!is_directory(path)) {
      process_file(path);
    } else if (request_.recursive) {
      walk_tree(path, invocation, [&](const std::string& found) {
        if ((request_.suffix_length(found) == 0) == (request_.mode == Mode::compress)) process_file(found);
      });
    } else {
      report_failure(input_name(path),
                     Error(ErrorCode::io, "cannot read: Is a directory; use -r for the files in it, or tar"));
      invocation.fail();
    }
  }
  if (growing_) growing_->finish();
  listing_.print_totals();
}

void Converter::process(Invocation& invocation, Input& input) {
  if (request_.mode != Mode::compress && !request_.force) refuse_terminal_archive(input);
  if (request_.remove && request_.writes() && request_.archive.reference() != nullptr &&
      is_same_file(request_.archive.reference()->status(), input.status())) {
    throw Error(ErrorCode::io, "--rm would remove the reference file, which decoding needs");
  }
  if (request_.mode == Mode::compress) {
    input.source().allow_growth();
    if (const size_t length = request_.suffix_length(input.path()); length > 0) {
      warn(input.name() + ": already ends in " +
           printable(input.path().substr(input.path().size() - length)) +
           ", and is compressed again; -d decompresses");
    }
  }
  if (request_.mode == Mode::list) {
    list(input);
  } else if (request_.mode == Mode::test) {
    test(invocation, input);
    if (shows_outcomes()) write_message(input.name() + ": ok\n");
  } else if (growing_) {
    append_to(invocation, input, *growing_);
  } else {
    convert(invocation, input);
  }
}

void Converter::list(Input& input) {
  const ArchiveInfo info = read_info(input);
  verbosity() >= Verbosity::verbose ? listing_.print_details(input, info) : listing_.print_row(input, info);
  if (!info.damage.empty()) throw Error(ErrorCode::corrupt, info.damage);
}

std::string Converter::output_path(Input& input) const {
  if (!request_.output.empty()) return request_.output;
  const std::string& path = input.path();
  if (request_.to_standard_output || path == standard_stream) return standard_stream;
  if (request_.mode == Mode::compress) {
    if (input.is_regular_file()) return path + request_.suffix;
    throw Error(ErrorCode::io, "not a regular file; name the output with -o, or use -c");
  }
  const size_t suffix_length = request_.suffix_length(path);
  if (suffix_length == 0) {
    refuse_foreign_format(input);
    throw Error(ErrorCode::io, "the name is not of the form NAME" + printable(request_.suffix) +
                                   "; name the output with -o, or use -c");
  }
  const std::string stem = path.substr(0, path.size() - suffix_length);
  return stem == standard_stream ? "./-" : stem;
}

VerifiedSource::Checks Converter::checks_for(Input& input, bool removes) const {
  return {.keeps_hash = removes || (request_.verify && !input.source().seekable()),
          .stated_size = input.is_regular_file() ? 0 : request_.stream_size};
}

void Converter::convert(Invocation& invocation, Input& input) const {
  const Input* const reference = request_.archive.reference();
  Output output(output_path(input), {.force = request_.force,
                                     .inputs = {&input, reference},
                                     .durable = request_.remove || request_.synchronous,
                                     .sparse = request_.sparse});
  if (request_.mode != Mode::decompress) output.refuse_terminal("an archive", ", or try 'refrain --help'");
  const bool removes = request_.remove && may_remove(input, output.is_new_file());
  // An archive is not read in order, but its checksums show a change that is undone before the end.
  Hash128 hash = removes && request_.mode != Mode::compress ? present_hash(input) : Hash128();
  bool sound = true;
  try {
    if (request_.mode == Mode::compress) {
      VerifiedSource content(input.source(), checks_for(input, removes));
      encode(invocation, input, content, output);
      hash = content.hash();
    } else if (request_.mode == Mode::repair) {
      repair_to(invocation, input, output);
    } else {
      sound = decode(invocation, input, output);
    }
  } catch (const IncompleteError&) {
    output.commit(&input);
    throw;
  }
  output.commit(&input);
  if (!sound) throw_salvaged();
  warn_if_grown(input);
  show_outcome(input, output, request_.mode == Mode::compress);
  if (removes) remove_source(input, hash);
}

void Converter::encode(Invocation& invocation, Input& input, VerifiedSource& content, Output& output) const {
  if (!request_.verify) {
    encode_to(invocation, input, content, output);
    return;
  }
  // An output that others can read at once, such as a pipe, gets the archive only after it is verified.
  Spool held(MiB);
  Sink& archive = output.is_new_file() && output.replay() != nullptr ? static_cast<Sink&>(output) : held;
  encode_to(invocation, input, content, archive);

  Task task(invocation, input,
            {.action = "verify",
             .total_written = content.size(),
             .direction = Direction::decode,
             .total_read = archive.replay()->size()});
  request_.archive.apply_to(task.options());
  content.verify(*archive.replay(), task.options());
  task.finish();
  Slice verified(held);
  copy_all(verified, output);
}

void Converter::encode_to(Invocation& invocation, Input& input, Source& in, Sink& out) const {
  Task task(invocation, input, {.action = "compress", .direction = Direction::encode});
  const bool may_hint = is_watched() && !request_.inflate && request_.spec.empty() &&
                        !level_spec(request_.level.value_or(default_level)).starts_with("inflate");
  PeekedSource content(in, may_hint ? deflate_sample_size : 0);
  if (is_watched()) task.options().warn = warnings_about(input.name());
  compress(content, out, with_request(task.options()));
  task.finish();
  if (may_hint && is_mostly_deflate(content.head())) {
    warn(input.name() +
         ": mostly deflate streams; --inflate is slower, but may make the archive much smaller");
  }
}

const Options& Converter::with_request(Options& options) const {
  request_.archive.apply_to(options);
  options.level = request_.level.value_or(default_level);
  options.spec = request_.spec;
  options.inflate = request_.inflate;
  options.recovery = request_.recovery;
  return options;
}

void Converter::append_to(Invocation& invocation, Input& input, GrowingArchive& archive) const {
  archive.add_input(input);
  if (const Input* const reference = request_.archive.reference()) archive.add_input(*reference);
  const bool removes = request_.remove && may_remove(input, true);
  VerifiedSource content(input.source(), checks_for(input, removes));
  Task task(invocation, input, {.action = "append", .direction = Direction::encode});
  task.options().warn = warnings_about(printable(request_.append_path));
  archive.add(content, with_request(task.options()), !request_.level && request_.spec.empty());
  task.finish();
  warn_if_grown(input);
  if (verbosity() >= Verbosity::verbose)
    write_message(input.name() + ": added to " + printable(request_.append_path) + "\n");
  if (removes) remove_source(input, content.hash());
}

void Converter::repair_to(Invocation& invocation, Input& input, Output& output) const {
  Task task(invocation, input, {.action = "repair"});
  const bool was_damaged =
      with_salvage_hint([&] { return repair(input.random_source(), output, task.options()); });
  task.finish();
  warn(input.name() + (was_damaged ? ": repaired" : ": no damage was found"));
}

bool Converter::passes_through(const Input& input) const {
  const bool is_filter =
      request_.output.empty() && (request_.to_standard_output || input.path() == standard_stream);
  return request_.mode == Mode::decompress && request_.pass_through.value_or(request_.force && is_filter);
}

void Converter::run_decoding(Invocation& invocation, Input& input, Output* output,
                             const std::function<void(const Options&)>& work) const {
  Task task(invocation, input,
            {.action = output != nullptr ? "decompress" : "test",
             .output = output,
             .total_written = stated_content_size(invocation, input),
             .direction = request_.salvage ? std::nullopt : std::optional(Direction::decode)});
  request_.archive.apply_to(task.options());
  task.options().warn = warnings_about(input.name());
  work(task.options());
  task.finish();
}

bool Converter::decode(Invocation& invocation, Input& input, Output& output) const {
  bool sound = true;
  run_decoding(invocation, input, &output, [&](const Options& options) {
    const auto decode_from = [&](Source& in) { with_salvage_hint([&] { decompress(in, output, options); }); };
    if (request_.salvage) {
      sound = salvage(input.random_source(), output, options, print_lost);
    } else {
      passes_through(input) ? decode_or_pass(input, output, decode_from) : decode_from(input.source());
    }
  });
  return sound;
}

void Converter::test(Invocation& invocation, Input& input) const {
  Condition condition = Condition::sound;
  run_decoding(invocation, input, nullptr, [&](const Options& options) {
    condition = request_.salvage ? check_salvage(input.random_source(), options, print_lost)
                                 : with_salvage_hint([&] { return check(input.source(), options); });
  });
  if (condition == Condition::past_repair) throw_salvaged();
  if (condition == Condition::correctable)
    throw_corrupt("its recovery data can correct all of the damage; 'refrain --repair' writes a sound copy");
}

}  // namespace refrain::cli
