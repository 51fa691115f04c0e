#pragma once

#include "arguments/command.hpp"

namespace refrain::cli {

/// The list of options, and then the details.
std::string option_help(const Usage& usage);
std::string command_help(std::string_view name, const Usage& usage);
/// The commands whose names start with `prefix`. Without one, each group such as `index` gets one line.
std::string command_list(const std::string& prefix);
/// For `refrain --help`: all commands, and the options of the default one.
std::string general_help(const Usage& default_usage);

}  // namespace refrain::cli
