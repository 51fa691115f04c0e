// Sizes as people write and read them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace refrain {

/// A number with an optional K, M, G or T, each a power of 1024, and then an optional B or iB.
/// Case and spaces do not matter. A fraction such as 1.5G is rounded down to whole bytes.
std::optional<uint64_t> parse_size(std::string_view text);

/// The shortest form that parse_size reads back exactly, such as "4M".
std::string exact_size(uint64_t bytes);

/// Rounded for a message, such as "1.50 GiB".
std::string readable_size(uint64_t bytes);

}  // namespace refrain
