// Sizes, numbers and lists as people write and read them.
#pragma once

#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace refrain {

/// Nothing unless all of `text` is the number.
template <typename Number>
std::optional<Number> parse_whole(std::string_view text) {
  Number value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  return error == std::errc() && end == text.end() ? std::optional(value) : std::nullopt;
}

/// A number with an optional K, M, G or T, each a power of 1024, and then an optional B or iB.
/// Case and spaces do not matter. A fraction such as 1.5G is rounded down to whole bytes.
std::optional<uint64_t> parse_size(std::string_view text);

/// The shortest form that parse_size reads back exactly, such as "4M".
std::string exact_size(uint64_t bytes);

/// Rounded for a message, such as "1.50 GiB".
std::string readable_size(uint64_t bytes);

std::string decimal(double value, int decimals);
std::string hexadecimal(std::string_view bytes);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

}  // namespace refrain
