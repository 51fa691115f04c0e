#include "arguments/dispatch.hpp"

#include <unistd.h>

#include "arguments/help.hpp"
#include "arguments/parse.hpp"
#include "arguments/plugins.hpp"
#include "files/output.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

constexpr std::string_view default_command = "compress";

// Whether one letter was added, lost, changed or swapped with the next.
bool is_one_typo_from(std::string_view a, std::string_view b) {
  const auto [a_rest, b_rest] = std::ranges::mismatch(a, b);
  a = {a_rest, a.end()};
  b = {b_rest, b.end()};
  if (a.size() < b.size()) std::swap(a, b);
  if (a.size() != b.size()) return a.substr(1) == b;
  return a.size() <= 1 || a.substr(1) == b.substr(1) ||
         (a[0] == b[1] && a[1] == b[0] && a.substr(2) == b.substr(2));
}

// Otherwise `refrain decompres x.rfn` would report a missing file and go on to compress x.rfn.
void refuse_mistaken_command(const std::string& word) {
  if (access(word.c_str(), F_OK) == 0) return;
  const std::string problem = "there is no file or command " + quote(word) + "; did you mean ";
  if (word == "help" || word == "version") throw_usage(problem + quote("--" + word) + "?");
  for (const std::string& name : words_after("")) {
    if (word == name) throw_usage("the command " + quote(word) + " must be the first word");
    if (is_one_typo_from(word, name)) throw_usage(problem + quote(name) + "?");
  }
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
    refuse_mistaken_command(parsed.operands.front());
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
