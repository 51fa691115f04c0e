#include "arguments/options.hpp"

#include <charconv>

#include "pipeline/spec.hpp"
#include "reports/text.hpp"
#include "runtime/units.hpp"

namespace refrain::cli {

std::vector<std::string> Option::spellings() const { return split(names, ','); }

void throw_usage(const std::string& problem) { throw Error(ErrorCode::misuse, problem); }

Option action_option(std::string names, std::string help, std::function<void()> action) {
  return {std::move(names), "", std::move(help),
          [action = std::move(action)](const std::string& /*value*/) { action(); }};
}

Option flag_option(std::string names, std::string help, bool& target) {
  return action_option(std::move(names), std::move(help), [&target] { target = true; });
}

Option text_option(std::string names, std::string value_name, std::string help, std::string& target) {
  return {std::move(names), std::move(value_name), std::move(help),
          [&target](const std::string& value) { target = value; }};
}

Option list_option(std::string names, std::string value_name, std::string help,
                   std::vector<std::string>& target) {
  return {std::move(names), std::move(value_name), std::move(help),
          [&target](const std::string& value) { target.push_back(value); }};
}

Option choice_option(std::string names, std::string help, std::vector<std::string> choices,
                     std::string& target) {
  Option option = text_option(std::move(names), join(choices, "|"), std::move(help), target);
  option.choices = std::move(choices);
  return option;
}

Option required(Option option) {
  option.required = true;
  return option;
}

Option rare(Option option) {
  option.is_rare = true;
  return option;
}

Option refused_option(std::string names, const std::string& advice) {
  Option option = action_option(std::move(names), "", [advice] { throw_usage("not supported; " + advice); });
  option.takes_attached = true;
  option.is_refused = true;
  return option;
}

Option output_option(std::string& path) {
  return text_option("-o,--output", "OUT", "write to OUT; - is standard output", path);
}

Option force_option(bool& force) { return flag_option("-f,--force", "replace an existing output", force); }

void add_switch(std::vector<Option>& options, const std::string& name, std::string help_on,
                std::string help_off, std::optional<bool>& target) {
  options.push_back(rare(action_option("--" + name, std::move(help_on), [&target] { target = true; })));
  options.push_back(rare(action_option("--no-" + name, std::move(help_off), [&target] { target = false; })));
}

void add_sparse_switch(std::vector<Option>& options, std::optional<bool>& sparse) {
  add_switch(options, "sparse", "leave long runs of zeros as holes even in a file opened with >>",
             "write all zeros, and leave no holes", sparse);
}

size_t choice_value(const std::string& text, const std::vector<std::string>& choices) {
  const auto found = std::ranges::find(choices, text);
  if (found != choices.end()) return static_cast<size_t>(found - choices.begin());
  throw_usage(quote(text) + " is not one of " + join(choices, ", ") + suggest(text, choices));
}

uint64_t number_value(const std::string& text, uint64_t min, uint64_t max) {
  const std::string_view digits = text;
  uint64_t value = 0;
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
  if (error == std::errc::invalid_argument || end != digits.end()) {
    throw_usage(quote(text) + " is not a whole number of 0 or more");
  }
  if (error != std::errc() || value > max) throw_usage("the most is " + std::to_string(max));
  if (value < min) throw_usage("the least is " + std::to_string(min));
  return value;
}

uint64_t size_value(const std::string& text, uint64_t min) {
  const std::optional<uint64_t> size = parse_size(text);
  if (!size) throw_usage(quote(text) + " is not a size such as 4096, 256M or 1.5G");
  if (*size < min) throw_usage("the least is " + exact_size(min));
  return *size;
}

double share_value(const std::string& text) {
  double percent = 0;
  const std::string_view number =
      std::string_view(text).substr(0, text.size() - (text.ends_with('%') ? 1 : 0));
  const auto [end, error] = std::from_chars(number.begin(), number.end(), percent, std::chars_format::fixed);
  const bool in_range = percent == 0 || (percent >= 1 && percent <= 100);
  if (error != std::errc() || end != number.end() || !in_range) {
    throw_usage("'" + printable(text) + "' is not a percentage from 1% to 100%");
  }
  return percent / 100;
}

}  // namespace refrain::cli
