#include "runtime/units.hpp"

#include <array>
#include <charconv>

namespace refrain {
namespace {

constexpr std::string_view unit_letters = "KMGT";

template <typename Number>
std::optional<Number> parse_whole(std::string_view text) {
  Number value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end()) return std::nullopt;
  return value;
}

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
  std::array<char, 32> digits{};
  char* const end =
      std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, decimals).ptr;
  return std::string(digits.begin(), end) + " " + unit_letters[letter] + "iB";
}

}  // namespace refrain
