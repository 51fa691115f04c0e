// Options as plain data, from which parsing and help are derived. Targets must outlive the option.
#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "io/bytes.hpp"

namespace refrain::cli {

struct Option {
  /// Its spellings, such as "-o,--output".
  std::string names;
  /// Stands for the value in help. A flag has none.
  std::string value_name;
  /// An option without help is not listed.
  std::string help;
  /// Called for each use, in the order of the command line. It calls throw_usage for a bad value.
  std::function<void(const std::string& value)> take;
  /// If there are any, no other value is accepted.
  std::vector<std::string> choices{};
  bool required = false;
  /// For a flag: it gets the N of --long=N, or for a digit the whole number, as in -19. Others get nothing.
  bool takes_attached = false;
  /// For a flag: the words that are its value if they follow it. Any other word is not.
  std::vector<std::string> optional_values{};
  /// Listed only by -H, the man page and the completions.
  bool is_rare = false;
  /// It exists only to say that it is not supported.
  bool is_refused = false;

  [[nodiscard]] bool is_flag() const { return value_name.empty(); }
  [[nodiscard]] std::vector<std::string> spellings() const;
};

/// Wrong usage: exit status 2.
[[noreturn]] void throw_usage(const std::string& problem);

Option action_option(std::string names, std::string help, std::function<void()> action);
Option flag_option(std::string names, std::string help, bool& target);
/// The value is never empty, so an empty target means that the option was not given.
Option text_option(std::string names, std::string value_name, std::string help, std::string& target);
Option list_option(std::string names, std::string value_name, std::string help,
                   std::vector<std::string>& target);
Option choice_option(std::string names, std::string help, std::vector<std::string> choices,
                     std::string& target);
Option required(Option option);
Option rare(Option option);
/// Any use of it is wrong usage. `advice` says why, or what to do instead.
Option refused_option(std::string names, const std::string& advice);

/// -o and -f, as Output takes them.
Option output_option(std::string& path);
Option force_option(bool& force);
/// --NAME and --no-NAME, which are rare.
void add_switch(std::vector<Option>& options, const std::string& name, std::string help_on,
                std::string help_off, std::optional<bool>& target);
/// --sparse and --no-sparse, as Output takes them.
void add_sparse_switch(std::vector<Option>& options, std::optional<bool>& sparse);

/// The place of `text` among the choices.
size_t choice_value(const std::string& text, const std::vector<std::string>& choices);
uint64_t number_value(const std::string& text, uint64_t min, uint64_t max);
uint64_t size_value(const std::string& text, uint64_t min);
/// A percentage such as "5%" or "2.5", as a share.
double share_value(const std::string& text);

/// A whole number, for an unsigned target or an optional one.
template <typename Target>
Option number_option(std::string names, std::string value_name, std::string help, Target& target,
                     uint64_t min = 0, uint64_t max = unlimited) {
  using Number = typename decltype(std::optional(target))::value_type;
  max = std::min<uint64_t>(max, std::numeric_limits<Number>::max());
  return {std::move(names), std::move(value_name), std::move(help),
          [&target, min, max](const std::string& text) {
            target = static_cast<Number>(number_value(text, min, max));
          }};
}

/// A number that may have K, M, G or T, for a uint64_t or an optional one.
template <std::constructible_from<uint64_t> Target>
Option size_option(std::string names, std::string value_name, std::string help, Target& target,
                   uint64_t min = 0) {
  return {std::move(names), std::move(value_name), std::move(help),
          [&target, min](const std::string& text) { target = size_value(text, min); }};
}

}  // namespace refrain::cli
