#include "reports/text.hpp"

#include <algorithm>

namespace refrain::cli {
namespace {

// Help has a fixed width, so that it reads the same in a terminal and in a file.
constexpr size_t line_width = 100;
// A longer term gets a line of its own, so that it does not squeeze the meanings of all the others.
constexpr size_t widest_term = 28;

// The length of the UTF-8 character that starts `text`, or 0 (Unicode, table 3-7).
size_t character_length(std::string_view text) {
  const auto byte = [&](size_t i) { return static_cast<uint8_t>(text[i]); };
  const uint8_t lead = byte(0);
  if (lead < 0x80) return 1;
  const size_t length = lead < 0xE0 ? 2 : (lead < 0xF0 ? 3 : 4);
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return 0;
  for (size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0) != 0x80) return 0;
  }
  const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool no_character = (lead == 0xED && byte(1) > 0x9F) || (lead == 0xF4 && byte(1) > 0x8F);
  return overlong || no_character ? 0 : length;
}

bool is_control(std::string_view character) {
  return character < " " || character == "\x7F" || (character >= "\xC2\x80" && character < "\xC2\xA0");
}

}  // namespace

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    const size_t length = character_length(text);
    if (length == 0) return false;
    text.remove_prefix(length);
  }
  return true;
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const size_t length = character_length(text);
    const bool plain = length > 0 && !is_control(text.substr(0, length));
    shown += plain ? std::string(text.substr(0, length)) : "\\x" + hexadecimal(text.substr(0, 1));
    text.remove_prefix(plain ? length : 1);
  }
  return shown;
}

std::string quote(std::string_view text) { return "'" + printable(text) + "'"; }

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find(separator, start), text.size());
    if (end > start) parts.emplace_back(text.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

std::string right_aligned(const std::string& text, size_t width) {
  return std::string(width - std::min(width, text.size()), ' ') + text;
}

std::string digits_of(__uint128_t count, std::string_view separator) {
  std::string digits;
  for (int place = 0; count > 0 || place == 0; ++place, count /= 10) {
    if (place > 0 && place % 3 == 0) digits.insert(0, separator);
    digits.insert(0, 1, static_cast<char>('0' + (count % 10)));
  }
  return digits;
}

std::string short_decimal(double value) {
  std::string text = decimal(value, 6);
  text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string ratio_text(uint64_t content, uint64_t archive) {
  return decimal(static_cast<double>(content) / static_cast<double>(std::max<uint64_t>(archive, 1)), 2);
}

std::string wrapped(std::string_view text, size_t indent) {
  std::vector<std::string> lines;
  for (const std::string& paragraph : split(text, '\n')) {
    lines.emplace_back();
    for (const std::string& word : split(paragraph, ' ')) {
      if (!lines.back().empty() && indent + lines.back().size() + word.size() >= line_width)
        lines.emplace_back();
      lines.back() += (lines.back().empty() ? "" : " ") + word;
    }
  }
  return join(lines, "\n" + std::string(indent, ' ')) + "\n";
}

std::string definition_list(const std::vector<Definition>& definitions) {
  size_t width = 0;
  for (const Definition& definition : definitions) {
    if (definition.term.size() <= widest_term) width = std::max(width, definition.term.size());
  }
  std::string text;
  for (const auto& [term, meaning] : definitions) {
    text += "  " + term;
    text +=
        term.size() > width ? "\n" + std::string(width + 4, ' ') : std::string(width + 2 - term.size(), ' ');
    text += wrapped(meaning, width + 4);
  }
  return text;
}

}  // namespace refrain::cli
