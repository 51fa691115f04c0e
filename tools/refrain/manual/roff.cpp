#include "manual/pages.hpp"
#include "reports/text.hpp"

namespace refrain::manual {
namespace {

// \& keeps a leading dot or quote from starting a request.
std::string roff_line(std::string_view text) { return "\\&" + escaped(text, "\\-") + "\n"; }

std::string roff_options(const std::vector<cli::Option>& options) {
  std::string page;
  for (const cli::Option& option : options) {
    page += ".TP\n\\fB" + escaped(join(option.spellings(), ", "), "-") + "\\fR";
    if (!option.is_flag()) page += " \\fI" + escaped(option.value_name, "\\-") + "\\fR";
    page += "\n" + roff_line(option.help + (option.required ? " (required)" : ""));
  }
  return page;
}

bool has_option(const Entry& entry, const cli::Option& option) {
  return std::ranges::count(entry.usage.options, option.names, &cli::Option::names) > 0;
}

}  // namespace

std::string roff_commands(const Manual& manual) {
  const auto is_common = [&](const cli::Option& option) {
    return std::ranges::all_of(manual.commands,
                               [&](const Entry& entry) { return has_option(entry, option); });
  };
  std::vector<cli::Option> common = manual.default_usage.options;
  std::erase_if(common, std::not_fn(is_common));
  std::string page = ".SH OPTIONS\nEvery command takes these.\n" + roff_options(common) + ".SH COMMANDS\n";
  for (const auto& [name, usage] : manual.commands) {
    page += ".SS \"refrain " + escaped(name + " [OPTION...] " + usage.operands.synopsis, "-") + "\"\n";
    page += roff_line(usage.summary + ".");
    std::vector<cli::Option> own = usage.options;
    std::erase_if(own, is_common);
    page += roff_options(own);
    for (const std::string& line : cli::split(usage.details, '\n')) page += ".PP\n" + roff_line(line);
  }
  return page;
}

}  // namespace refrain::manual
