#pragma once

#include "analysis/regularities/gapped/gapped.hpp"
#include "analysis/text_command.hpp"

namespace refrain::cli {

/// `index gapped-repeats` or `index gapped-palindromes`, whose --complement finds hairpins instead.
std::unique_ptr<Command> gapped_command(GappedKind kind, std::string summary, std::string details);

}  // namespace refrain::cli
