#pragma once

#include <optional>
#include <string>

#include "io/bytes.hpp"

namespace refrain {

/// Enough of a file's start for foreign_format().
inline constexpr size_t foreign_signature_size = 6;

/// If a file with this start was written by another compressor, a message that names it and its tool.
std::optional<std::string> foreign_format(Bytes start);

}  // namespace refrain
