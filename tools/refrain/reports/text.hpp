// Text for people: messages, tables and help.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>
#include "runtime/units.hpp"

namespace refrain::cli {

bool is_utf8(std::string_view text);
/// With \xNN for control characters and for bytes that are not UTF-8, so a name cannot steer a terminal.
std::string printable(std::string_view text);
/// Printable, and in single quotes.
std::string quote(std::string_view text);

/// Empty parts are left out.
std::vector<std::string> split(std::string_view text, char separator);

std::string right_aligned(const std::string& text, size_t width);
/// With `separator` between the thousands.
std::string digits_of(__uint128_t count, std::string_view separator = "");
/// With up to six decimals, and no zeros at their end.
std::string short_decimal(double value);
/// Content over archive, such as "3.52".
std::string ratio_text(uint64_t content, uint64_t archive);

/// Breaks `text`, which starts in column `indent`, into lines that start there too, and ends the last.
std::string wrapped(std::string_view text, size_t indent = 0);

struct Definition {
  std::string term;
  std::string meaning;
};

/// Indented terms, with their meanings lined up and wrapped.
std::string definition_list(const std::vector<Definition>& definitions);

}  // namespace refrain::cli
