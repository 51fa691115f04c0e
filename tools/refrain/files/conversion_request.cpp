#include "files/conversion_request.hpp"

#include "arguments/habits.hpp"
#include "reports/messages.hpp"
#include "reports/text.hpp"

namespace refrain::cli {

std::vector<Option> ConversionRequest::options() {
  std::vector<Option> options;
  // Every mode takes every option, since `tar -I 'refrain -9'` adds -d to the same words. Help
  // lists only those that matter.
  const auto add = [&](Option option, bool matters) {
    if (!matters) option.help.clear();
    options.push_back(std::move(option));
  };
  const auto add_all = [&](std::vector<Option> several, bool matter) {
    for (Option& option : several) add(std::move(option), matter);
  };
  const bool compresses = mode == Mode::compress;
  const auto decompress = [this] { mode = Mode::decompress; };
  add(action_option("-d,--decompress", "decompress", decompress), compresses);
  add(action_option("--uncompress", "", decompress), false);
  add(action_option("-t,--test", "check archives without writing anything", [this] { mode = Mode::test; }),
      compresses);
  add(rare(action_option("-z,--compress", "compress, in spite of an earlier -d or -t",
                         [this] { mode = Mode::compress; })),
      compresses);
  add(action_option("-l,--list", "list the sizes of archives; with -v, as 'refrain info' does",
                    [this] { mode = Mode::list; }),
      compresses);
  add_all(level_options(level), compresses);
  add(text_option("-a,--algorithm", "SPEC", "compress with this pipeline; see 'refrain modules'", spec),
      compresses);
  add(action_option("--inflate", "open gzip, zip and other deflate streams (default from -6)",
                    [this] { inflate = true; }),
      compresses);
  add(action_option("--no-inflate", "leave deflate streams closed", [this] { inflate = false; }), compresses);
  add(output_option(output), writes());
  add(flag_option("-c,--stdout", "write to standard output", to_standard_output), writes());
  add(flag_option("--to-stdout", "", to_standard_output), false);
  add(flag_option("-r,--recursive", "process the files in each directory and below it", recursive), true);
  add(rare({"-S,--suffix", "SUFFIX", "use this suffix for archives in place of .rfn",
            [this](const std::string& text) {
              if (text.find('/') != std::string::npos) throw_usage(quote(text) + " has a slash in it");
              suffix = text;
            }}),
      true);
  add(flag_option("-f,--force", "replace existing files, and allow archives on a terminal", force), writes());
  add(action_option("-k,--keep", "keep the source (default)", [this] { remove = false; }), writes());
  add(flag_option("--rm", "remove the source if it is unchanged once the output is on the disk", remove),
      writes());
  add(rare(flag_option("--synchronous", "wait until each output is on the disk, also with -c", synchronous)),
      writes());
  std::vector<Option> switches;
  add_sparse_switch(switches, sparse);
  add_switch(switches, "pass-through",
             "with -d: copy a file that is no archive unchanged (default with -cdf)",
             "refuse a file that is no archive, even with -cdf", pass_through);
  add_all(std::move(switches), writes());
  add(flag_option("--verify", "decode and compare before the output is put in place", verify), compresses);
  add(rare(size_option("--stream-size", "SIZE", "fail unless standard input or a pipe has exactly this size",
                       stream_size)),
      compresses);
  add({"--recovery", "N%", "add this much recovery data, from which damage is corrected",
       [this](const std::string& text) { recovery = share_value(text); }},
      compresses);
  add(text_option("--append", "ARCHIVE", "add each FILE to this archive, and create it if there is none",
                  append_path),
      compresses);
  add(action_option("--repair", "write a damaged archive as it was, from its recovery data",
                    [this] { mode = Mode::repair; }),
      compresses);
  add(flag_option("--salvage", "with -d or -t: go on past damage, and list the lost ranges", salvage), true);
  add(archive.reference_option(), true);
  add(archive.reference_aliases(), true);
  add(archive.max_output_option(), true);
  add_all(foreign_options(), compresses);
  return options;
}

void ConversionRequest::check(const std::vector<std::string>& paths) const {
  if (level && !spec.empty()) throw_usage("give either a level or -a, not both");
  if (mode == Mode::test && !output.empty()) throw_usage("a test writes nothing, so it takes no -o");
  if (mode == Mode::list && !output.empty()) throw_usage("a list goes to standard output, so it takes no -o");
  if (salvage && mode != Mode::decompress && mode != Mode::test) throw_usage("--salvage needs -d or -t");
  if (mode == Mode::repair && output.empty() && !to_standard_output && !paths.empty()) {
    throw_usage("--repair writes a new archive; name it with -o, or use -c");
  }
  if (!append_path.empty() && (mode != Mode::compress || !output.empty() || to_standard_output || verify)) {
    throw_usage("--append does not go with -d, -t, -l, -o, -c, --verify or --repair");
  }
  if (append_path == standard_stream) throw_usage("--append needs an archive that is a file");
  if (!output.empty() && output != standard_stream) {
    if (to_standard_output) throw_usage("give either -o or -c, not both");
    if (paths.size() > 1) throw_usage("-o takes one input; to join several, use -c and redirect the output");
  }
  if (mode == Mode::compress && !spec.empty()) log_verbose("the spec resolves to " + resolve_spec(spec));
}

size_t ConversionRequest::suffix_length(std::string_view path) const {
  const std::string_view name = path.substr(path.rfind('/') + 1);
  for (const std::string_view ending : {std::string_view(suffix), archive_suffix}) {
    if (name.size() > ending.size() && name.ends_with(ending)) return ending.size();
  }
  return 0;
}

}  // namespace refrain::cli
