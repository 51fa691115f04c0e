// The options of zstd, xz and gzip, so that a script for one of them runs with the name changed.
#pragma once

#include "arguments/options.hpp"

namespace refrain::cli {

/// -1 to -9, and the other ways to ask for a level.
std::vector<Option> level_options(std::optional<int>& level);

/// Those that ask for what is done anyway, and those that are refused by name.
std::vector<Option> foreign_options();

}  // namespace refrain::cli
