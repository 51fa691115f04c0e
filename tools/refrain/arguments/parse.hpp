#pragma once

#include "arguments/command.hpp"

namespace refrain::cli {

struct Parsed {
  std::vector<std::string> operands;
  /// A required option that was not given, if any.
  std::string missing;
};

/// Hands each option in `words` its value. Calls throw_usage for what it does not understand.
Parsed parse_options(const std::vector<Option>& options, const std::vector<std::string>& all_words);

}  // namespace refrain::cli
