#include "arguments/dispatch.hpp"

#include <unistd.h>

#include <array>
#include <cctype>

#include "arguments/help.hpp"
#include "arguments/parse.hpp"
#include "arguments/plugins.hpp"
#include "files/output.hpp"
#include "pipeline/spec.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

constexpr std::string_view default_command = "compress";

// What other programs call the commands and modes.
constexpr std::array<std::pair<std::string_view, std::string_view>, 6> other_names{
    {{"--list", "ls,dir,show,stat"},
     {"decompress", "x,unpack,unzip,decode,expand,restore"},
     {"compress", "pack,zip,encode,create"},
     {"test", "check,verify"},
     {"--append", "add"},
     {"-dc", "cat"}}};

// The end of a message that names what `word` is close to, or nothing.
std::string command_hint(std::string word, const std::vector<Option>& options) {
  for (char& letter : word) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  if (word.empty() || word.find_first_not_of("abcdefghijklmnopqrstuvwxyz-_") != std::string::npos) return "";
  const auto hint = [](std::string_view meant) { return "; did you mean '" + std::string(meant) + "'?"; };
  for (const auto& [meant, names] : other_names) {
    if (std::ranges::count(split(std::string(names), ','), word) > 0) return hint(meant);
  }
  const std::string as_option = (word.size() == 1 ? "-" : "--") + word;
  for (const Option& option : options) {
    if (!option.is_refused && std::ranges::count(option.spellings(), as_option) > 0) return hint(as_option);
  }
  for (const CommandEntry& entry : commands()) {
    if (entry.name.ends_with(" " + word)) return hint(entry.name);
  }
  const std::vector<std::string> names = words_after("");
  for (const std::string& name : names) {
    if (name.starts_with(word)) return hint(name);
  }
  if (std::string near = suggest(word, names); !near.empty()) return near;
  for (const std::string mode : {"list", "repair", "salvage", "append"}) {
    if (!suggest(word, {mode}).empty()) return hint("--" + mode);
  }
  return "";
}

// Otherwise `refrain decompres x.rfn` would report a missing file and go on to compress x.rfn.
void refuse_mistaken_command(const std::string& word, const std::vector<Option>& options) {
  if (access(word.c_str(), F_OK) == 0) return;
  if (std::ranges::count(words_after(""), word) > 0)
    throw_usage("the command " + quote(word) + " must be the first word");
  const std::string hint = command_hint(word, options);
  if (!hint.empty()) throw_usage("there is no file or command " + quote(word) + hint);
}

void check_complete(const Usage& usage, const Parsed& parsed) {
  if (!parsed.missing.empty()) throw_usage(parsed.missing + " is required");
  if (parsed.operands.size() < usage.operands.min) throw_usage("expected " + usage.operands.synopsis);
  if (parsed.operands.size() > usage.operands.max) {
    throw_usage("unexpected argument " + quote(parsed.operands[usage.operands.max]));
  }
}

// `name` is empty if the command line names no command.
int run_command(const std::string& name, const std::vector<std::string>& words) {
  const CommandEntry& entry = *find_command(name.empty() ? default_command : name);
  const std::unique_ptr<Command> command = entry.make();
  Settings settings;
  Usage usage = full_usage(*command, settings);
  const Parsed parsed = parse_options(usage.options, words);
  if (settings.help || settings.long_help) {
    if (!settings.long_help) std::erase_if(usage.options, std::mem_fn(&Option::is_rare));
    print(name.empty() ? general_help(usage) : command_help(name, usage));
    return exit_success;
  }
  if (settings.version) {
    print("refrain " + std::string(version()) + "\n");
    return exit_success;
  }
  check_complete(usage, parsed);
  if (name.empty() && !parsed.operands.empty() && std::ranges::find(words, "--") == words.end()) {
    refuse_mistaken_command(parsed.operands.front(), usage.options);
  }
  set_verbosity(settings.verbosity);
  load_plugins(settings.plugins);
  Invocation invocation(std::string(entry.name), settings, parsed.operands);
  command->run(invocation, parsed.operands);
  return invocation.finish();
}

int run_group(std::string& name, const std::vector<std::string>& words) {
  const std::vector<std::string> kinds = words_after(name + " ");
  if (words.empty()) throw_usage("expected one of " + join(kinds, ", "));
  if (words[0] == "-h" || words[0] == "--help") {
    print("Usage: refrain " + name + " KIND ...    see 'refrain " + name + " KIND --help'\n\nKinds:\n" +
          command_list(name + " "));
    return exit_success;
  }
  name += " " + kinds[choice_value(words[0], kinds)];
  return run_command(name, {words.begin() + 1, words.end()});
}

}  // namespace

int dispatch(std::vector<std::string> words) {
  std::string name;
  try {
    const bool group = !words.empty() && !words_after(words[0] + " ").empty();
    if (group || (!words.empty() && find_command(words[0]) != nullptr)) {
      name = words[0];
      words.erase(words.begin());
    }
    return group ? run_group(name, words) : run_command(name, words);
  } catch (const std::exception& error) {
    const int status = report_failure("", error);
    if (status == exit_usage)
      write_message("Try 'refrain " + name + (name.empty() ? "" : " ") + "--help'.\n");
    return status;
  }
}

}  // namespace refrain::cli
