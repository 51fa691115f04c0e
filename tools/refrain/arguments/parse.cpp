// The only user of CLI11, which is slow to compile.
#include "arguments/parse.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "pipeline/spec.hpp"
#include "reports/text.hpp"

namespace refrain::cli {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_known(const std::vector<Option>& options, const std::string& spelling) {
  return std::ranges::any_of(options, [&](const Option& option) {
    return !option.is_refused && std::ranges::count(option.spellings(), spelling) > 0;
  });
}

[[noreturn]] void throw_bad_level(const std::string& word) {
  throw_usage(quote(word) + ": levels go from -1 to -9");
}

[[noreturn]] void throw_unknown_option(const std::vector<Option>& options, const std::string& word) {
  if (is_known(options, "-" + word))
    throw_usage("unknown option " + quote(word) + "; did you mean " + quote("-" + word) + "?");
  if (is_digit(word[1]) && is_known(options, "-1")) throw_bad_level(word);
  if (word[1] != '-') throw_usage("unknown option " + quote(word.substr(0, 2)));
  const std::string name = word.substr(0, word.find('='));
  std::vector<std::string> long_names;
  for (const Option& option : options) {
    for (const std::string& spelling : option.spellings()) {
      if (spelling.starts_with("--") && !option.is_refused) long_names.push_back(spelling.substr(2));
    }
  }
  std::string hint = suggest(name.substr(2), long_names);
  if (!hint.empty()) hint.insert(hint.find('\'') + 1, "--");
  throw_usage("unknown option " + quote(name) + hint);
}

// Refuses the slips that CLI11 accepts: it reads `--output= FILE` as `--output FILE`, -force as
// `-f -o rce`, and -12 as `-1 -2`. In a group of short options, word[place] is the letter of `option`.
void refuse_slips(const std::vector<Option>& options, const Option& option, const std::string& word,
                  size_t place) {
  if (word.starts_with("--")) {
    const std::string name = word.substr(0, word.find('='));
    if (option.is_flag() && !option.takes_attached && word != name) throw_usage(name + " takes no value");
    if (word == name + "=") throw_usage(name + ": the value is empty");
    return;
  }
  if (is_known(options, "-" + word)) throw_unknown_option(options, word);
  if (option.is_flag() && word[place + 1] == '-') throw_unknown_option(options, "--");
  if (!option.takes_attached && is_digit(word[place]) && is_digit(word[place + 1])) throw_bad_level(word);
}

// `name` stands for the option in a message.
void give_value(const Option& option, const std::string& name, const std::string& value) {
  try {
    if (!option.is_flag() && value.empty()) throw_usage("the value is empty");
    if (!option.choices.empty()) choice_value(value, option.choices);
    option.take(value);
  } catch (const Error& error) {
    throw Error(error.code(), name + ": " + error.what());
  }
}

// The option is all of `word`, or the letter word[place] in a group of short options.
void take_option(const Option& option, const std::string& word, size_t place, const std::string& value) {
  if (word.starts_with("--")) {
    const size_t equals = word.find('=');
    const std::string attached = equals == std::string::npos ? "" : word.substr(equals + 1);
    give_value(option, word.substr(0, equals), option.is_flag() ? attached : value);
  } else if (!is_digit(word[place])) {
    give_value(option, {'-', word[place]}, option.is_flag() ? "" : value);
  } else if (!is_digit(word[place - 1])) {
    const std::string number = word.substr(place, word.find_first_not_of("0123456789", place) - place);
    give_value(option, "-" + number, number);
  }
}

// The first option in `word` that can have a value, or null, and where its name ends.
std::pair<const Option*, size_t> find_valued(const std::vector<Option>& options, const std::string& word) {
  const bool is_long = word.starts_with("--");
  for (size_t end = is_long ? word.size() : 2; word.starts_with('-') && end <= word.size(); ++end) {
    const std::string name = is_long ? word : std::string{'-', word[end - 1]};
    for (const Option& option : options) {
      const bool is_valued = !option.is_flag() || !option.optional_values.empty();
      if (is_valued && std::ranges::count(option.spellings(), name) > 0) return {&option, end};
    }
  }
  return {nullptr, 0};
}

// Gives flags their optional values, and returns the other words. CLI11 would take a file name for one.
std::vector<std::string> take_optional_values(const std::vector<Option>& options,
                                              std::vector<std::string> words) {
  for (size_t i = 0; i < words.size() && words[i] != "--"; ++i) {
    const auto [option, end] = find_valued(options, words[i]);
    const bool is_attached = end < words[i].size();
    if (option == nullptr || (!is_attached && i + 1 == words.size())) continue;
    const std::string value = is_attached ? words[i].substr(end) : words[i + 1];
    if (std::ranges::count(option->optional_values, value) > 0) {
      words[i].resize(end);
      give_value(*option, words[i], value);
      if (!is_attached) words.erase(words.begin() + static_cast<ptrdiff_t>(i) + 1);
    } else if (!option->is_flag() && !is_attached) {
      ++i;
    }
  }
  return words;
}

}  // namespace

Parsed parse_options(const std::vector<Option>& options, const std::vector<std::string>& all_words) {
  const std::vector<std::string> words = take_optional_values(options, all_words);
  CLI::App app;
  app.set_help_flag();
  // Operands are taken as extras, because a positional would split a file named [a,b] in two.
  app.allow_extras();
  // CLI11 takes the words off the back of this list, so its size tells which word is being read.
  std::vector unread(words.rbegin(), words.rend());
  std::vector<size_t> options_read(words.size());
  for (const Option& option : options) {
    CLI::Option* const added = option.is_flag() ? app.add_flag(option.names) : app.add_option(option.names);
    added->trigger_on_parse()->each([&](const std::string& value) {
      size_t index = words.size() - unread.size() - 1;
      if (!option.is_flag() && words[index] == value) --index;
      refuse_slips(options, option, words[index], ++options_read[index]);
      take_option(option, words[index], options_read[index], value);
    });
  }
  try {
    app.parse(unread);
  } catch (const CLI::ArgumentMismatch&) {
    throw_usage(words.back() + " needs a value");
  } catch (const CLI::ParseError& error) {
    throw_usage(printable(error.what()));
  }

  Parsed parsed{.operands = app.remaining(), .missing = ""};
  const auto mark = std::ranges::find(parsed.operands, "--");
  for (const std::string& word : std::span(parsed.operands.begin(), mark)) {
    if (word.size() > 1 && word[0] == '-') throw_unknown_option(options, word);
  }
  if (mark != parsed.operands.end()) parsed.operands.erase(mark);
  for (const Option& option : options) {
    const std::string name = option.spellings().front();
    if (option.required && app.count(name) == 0 && parsed.missing.empty()) parsed.missing = name;
  }
  return parsed;
}

}  // namespace refrain::cli
