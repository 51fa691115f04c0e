#include "arguments/help.hpp"

#include "reports/text.hpp"

namespace refrain::cli {

std::string option_help(const Usage& usage) {
  std::vector<Definition> lines;
  for (const Option& option : usage.options) {
    if (option.help.empty()) continue;
    std::string term = (option.names.starts_with("--") ? "    " : "") + join(option.spellings(), ", ");
    if (!option.is_flag()) term += " " + option.value_name;
    lines.push_back({term, option.help});
  }
  return "\nOptions:\n" + definition_list(lines) +
         (usage.details.empty() ? "" : "\n" + wrapped(usage.details));
}

std::string command_help(std::string_view name, const Usage& usage) {
  std::vector<std::string> words{"Usage: refrain", std::string(name)};
  for (const Option& option : usage.options) {
    if (option.required) words.push_back(option.spellings().front() + " " + option.value_name);
  }
  words.emplace_back("[OPTION...]");
  if (!usage.operands.synopsis.empty()) words.push_back(usage.operands.synopsis);
  return join(words, " ") + "\n\n" + wrapped(usage.summary + ".") + option_help(usage);
}

std::string command_list(const std::string& prefix) {
  std::vector<Definition> lines;
  for (const std::string& word : words_after(prefix)) {
    const CommandEntry* const entry = find_command(prefix + word);
    lines.push_back(entry != nullptr
                        ? Definition{word, entry->make()->usage().summary}
                        : Definition{word + " KIND", "One of: " + join(words_after(word + " "), ", ")});
  }
  return definition_list(lines);
}

std::string general_help(const Usage& default_usage) {
  return "Usage: refrain [OPTION...] [FILE...]    compress, or with -d decompress\n"
         "       refrain COMMAND ...              see 'refrain COMMAND --help'\n"
         "\nLossless compression of large repetitive data, and a Lempel-Ziv framework.\n"
         "\nCommands:\n" +
         command_list("") + option_help(default_usage);
}

}  // namespace refrain::cli
