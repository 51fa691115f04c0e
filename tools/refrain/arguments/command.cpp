#include "arguments/command.hpp"

#include <algorithm>

namespace refrain::cli {

const CommandEntry* find_command(std::string_view name) {
  const auto found = std::ranges::find(commands(), name, &CommandEntry::name);
  return found == commands().end() ? nullptr : &*found;
}

std::vector<std::string> words_after(const std::string& prefix) {
  std::vector<std::string> words;
  for (const CommandEntry& entry : commands()) {
    if (!entry.name.starts_with(prefix)) continue;
    const std::string_view word =
        entry.name.substr(prefix.size(), entry.name.find(' ', prefix.size()) - prefix.size());
    if (words.empty() || words.back() != word) words.emplace_back(word);
  }
  return words;
}

Usage full_usage(Command& command, Settings& settings) {
  Usage usage = command.usage();
  std::vector<Option>& options = usage.options;
  if (usage.shared != Shared::basic) {
    options.push_back(number_option(
        "-T,--threads", "N", "use at most N threads (default, or 0: all available cores)", settings.threads));
    options.push_back(size_option("--memory", "SIZE",
                                  "use at most this much memory (default: 3/4 of the machine or cgroup)",
                                  settings.memory, 1));
    options.push_back(rare(
        size_option("-M,--memlimit", "SIZE", "the same as --memory; 0 is its default", settings.memory)));
    options.push_back(
        rare(action_option("--single-thread", "the same as -T1", [&settings] { settings.threads = 1; })));
    add_switch(options, "progress", "show progress at once, even with -q or without a terminal",
               "show no progress bar", settings.progress);
  }
  if (usage.shared == Shared::statistics) {
    options.push_back(text_option("--stats", "FILE.json", "write the time and memory of each phase",
                                  settings.statistics_path));
  }
  options.push_back(list_option("--plugin", "LIB", "load the modules of a shared library; may be repeated",
                                settings.plugins));
  options.push_back(action_option("-q,--quiet", "print errors only",
                                  [&settings] { settings.verbosity = Verbosity::quiet; }));
  options.push_back(
      action_option("-v,--verbose", "say what is done; -vv logs more, with time stamps", [&settings] {
        settings.verbosity = settings.verbosity < Verbosity::verbose ? Verbosity::verbose : Verbosity::debug;
      }));
  options.push_back(flag_option("-h,--help", "show this help", settings.help));
  options.push_back(
      flag_option("-H,--long-help", "show the help with the rarer options too", settings.long_help));
  options.push_back(flag_option("-V,--version", "show the version", settings.version));
  return usage;
}

}  // namespace refrain::cli
