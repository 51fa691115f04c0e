#include "runtime/units.hpp"
#include "io/bytes.hpp"

#include <array>

namespace refrain {
namespace {

constexpr std::string_view unit_letters = "KMGT";

}  // namespace

std::optional<uint64_t> parse_size(std::string_view text) {
  std::string number;
  for (const char c : text) {
    if (c != ' ' && c != '\t') number += c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
  }
  const bool binary_suffix = number.ends_with("IB");
  if (number.ends_with('B')) number.resize(number.size() - (binary_suffix ? 2 : 1));
  const size_t letter = number.empty() ? std::string_view::npos : unit_letters.find(number.back());
  if (letter == std::string_view::npos) return binary_suffix ? std::nullopt : parse_whole<uint64_t>(number);
  number.pop_back();
  const uint64_t unit = uint64_t{1} << (10 * (letter + 1));
  if (const auto count = parse_whole<uint64_t>(number)) {
    uint64_t bytes = 0;
    return __builtin_mul_overflow(*count, unit, &bytes) ? std::nullopt : std::optional(bytes);
  }
  if (number.find_first_not_of("0123456789.") != std::string::npos) return std::nullopt;
  const double bytes = parse_whole<double>(number).value_or(-1) * static_cast<double>(unit);
  return bytes >= 0 && bytes < 0x1p64 ? std::optional(static_cast<uint64_t>(bytes)) : std::nullopt;
}

std::string exact_size(uint64_t bytes) {
  size_t steps = 0;
  for (; bytes != 0 && bytes % 1024 == 0 && steps < unit_letters.size(); ++steps) bytes /= 1024;
  return std::to_string(bytes) + (steps == 0 ? "" : std::string(1, unit_letters[steps - 1]));
}

std::string readable_size(uint64_t bytes) {
  if (bytes < 1024) return std::to_string(bytes) + " B";
  double value = static_cast<double>(bytes) / 1024;
  size_t letter = 0;
  for (; value >= 1024 && letter + 1 < unit_letters.size(); ++letter) value /= 1024;
  const int decimals = (value < 10 ? 1 : 0) + (value < 100 ? 1 : 0);
  return decimal(value, decimals) + " " + unit_letters[letter] + "iB";
}

std::string decimal(double value, int decimals) {
  std::array<char, 400> digits{};
  return {digits.begin(),
          std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, decimals).ptr};
}

std::string hexadecimal(std::string_view bytes) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string text;
  for (const uint8_t byte : bytes_of(bytes)) text += {digits[byte >> 4], digits[byte & 15]};
  return text;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < parts.size(); ++i) text.append(i == 0 ? "" : separator).append(parts[i]);
  return text;
}

}  // namespace refrain
