#include <algorithm>

#include "manual/pages.hpp"
#include "reports/text.hpp"

namespace refrain::manual {
namespace {

// What can follow a command, a group such as `index`, or with an empty name the program alone.
struct Position {
  std::string name;
  std::vector<cli::Option> options{};
  std::vector<cli::Definition> next{};
  bool takes_module = false;
};

std::vector<cli::Definition> subcommands(const std::string& prefix) {
  std::vector<cli::Definition> next;
  for (const std::string& word : cli::words_after(prefix)) {
    const cli::CommandEntry* const entry = cli::find_command(prefix + word);
    next.push_back({word, entry != nullptr ? entry->make()->usage().summary : "A group of commands"});
  }
  return next;
}

// Longer names come before their prefixes, so the first that matches is the one.
std::vector<Position> positions_of(const Manual& manual) {
  std::vector<Position> positions;
  for (const auto& [name, usage] : manual.commands) {
    const std::string& operands = usage.operands.synopsis;
    positions.push_back(
        {.name = name, .options = usage.options, .takes_module = operands == "NAME" || operands == "[NAME]"});
  }
  for (const std::string& word : cli::words_after("")) {
    if (cli::find_command(word) == nullptr)
      positions.push_back({.name = word, .next = subcommands(word + " ")});
  }
  positions.push_back({.name = "", .options = manual.default_usage.options, .next = subcommands("")});
  return positions;
}

std::vector<std::string> module_names() {
  std::vector<std::string> names;
  for (const Module& module : modules()) {
    if (std::ranges::count(names, module.name) == 0) names.push_back(module.name);
  }
  return names;
}

bool takes_path(const cli::Option& option) {
  return option.value_name.starts_with("FILE") || option.value_name.starts_with("OUT") ||
         option.value_name == "LIB";
}

// For bash and zsh.
std::string shell_word(std::string_view text) { return "'" + escaped(text, "'", "'\\'") + "'"; }

std::string case_label(const Position& position) {
  return "    " + (position.name.empty() ? "" : shell_word(position.name + " ")) + "*)\n";
}

std::string zsh_option(const cli::Option& option) {
  std::string rest = "[" + escaped(option.help, "\\[]:") + "]";
  if (!option.is_flag()) {
    const std::string choices = option.choices.empty() ? " " : "(" + join(option.choices, " ") + ")";
    rest += ":" + escaped(option.value_name, ":") + ":" + (takes_path(option) ? "_files" : choices);
  }
  std::string lines;
  for (const std::string& spelling : option.spellings()) {
    std::string spec = "*" + spelling;
    if (!option.is_flag()) spec += spelling.starts_with("--") ? '=' : '+';
    lines += "        " + shell_word(spec + rest) + "\n";
  }
  return lines;
}

std::string fish_word(std::string_view text) { return "'" + escaped(text, "\\'") + "'"; }

std::string fish_option(const cli::Option& option) {
  std::string rule;
  for (const std::string& spelling : option.spellings()) {
    rule += spelling.starts_with("--") ? " -l " + spelling.substr(2) : " -s " + spelling.substr(1);
  }
  if (!option.is_flag()) rule += takes_path(option) ? " -r" : " -x";
  if (!option.choices.empty()) rule += " -a " + fish_word(join(option.choices, " "));
  return rule + " -d " + fish_word(option.help);
}

}  // namespace

std::string bash_cases(const Manual& manual) {
  std::string cases;
  for (const Position& position : positions_of(manual)) {
    std::vector<std::string> spellings;
    std::string values;
    for (const cli::Option& option : position.options) {
      std::ranges::move(option.spellings(), std::back_inserter(spellings));
      if (option.is_flag()) continue;
      values += "        " + join(option.spellings(), " | ") + ") " +
                (takes_path(option) ? "return" : "value=" + shell_word(join(option.choices, " "))) + " ;;\n";
    }
    cases += case_label(position) + "      options=" + shell_word(join(spellings, " ")) + "\n";
    if (position.takes_module) cases += "      words=" + shell_word(join(module_names(), " ")) + "\n";
    if (!position.next.empty()) {
      cases += "      [[ $typed == " + shell_word(position.name + " ") + " ]] && words='";
      for (const cli::Definition& next : position.next) cases += next.term + " ";
      cases += "'\n";
    }
    cases += "      case $previous in\n" + values + "      esac ;;\n";
  }
  return cases;
}

std::string zsh_cases(const Manual& manual) {
  std::string cases;
  for (const Position& position : positions_of(manual)) {
    cases += case_label(position) + "      depth=" + std::to_string(cli::split(position.name, ' ').size());
    cases += "\n      specs=(\n";
    for (const cli::Option& option : position.options) cases += zsh_option(option);
    cases += "      )\n      next=(";
    for (const cli::Definition& next : position.next)
      cases += " " + shell_word(next.term + ":" + next.meaning);
    cases += " )\n";
    if (position.takes_module) {
      cases += "      operand=" + shell_word("(" + join(module_names(), " ") + ")") + "\n";
    }
    cases += "      ;;\n";
  }
  return cases;
}

std::string fish_rules(const Manual& manual) {
  const std::vector<Position> positions = positions_of(manual);
  std::string rules = "set -g __refrain_commands";
  for (const Position& position : positions) {
    if (!position.name.empty()) rules += " " + fish_word(position.name);
  }
  rules += "\n";
  for (const Position& position : positions) {
    const std::string within = "complete -c refrain -n '__refrain_within " + position.name + "'";
    for (const cli::Option& option : position.options) rules += within + fish_option(option) + "\n";
    if (position.takes_module) rules += within + " -f -a " + fish_word(join(module_names(), " ")) + "\n";
    for (const cli::Definition& next : position.next) {
      rules += "complete -c refrain -n '__refrain_after " + position.name + "' -a " + next.term + " -d " +
               fish_word(next.meaning) + "\n";
    }
  }
  return rules;
}

}  // namespace refrain::manual
