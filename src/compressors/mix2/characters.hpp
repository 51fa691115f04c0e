// Classes of bytes in text. Unlike those of <cctype>, they do not depend on the locale.
#pragma once

#include <cstdint>

namespace refrain::mix2 {

constexpr bool is_lower(uint8_t byte) { return byte >= 'a' && byte <= 'z'; }
constexpr bool is_upper(uint8_t byte) { return byte >= 'A' && byte <= 'Z'; }
constexpr bool is_digit(uint8_t byte) { return byte >= '0' && byte <= '9'; }
/// The bytes of UTF-8 beyond ASCII count as letters.
constexpr bool is_letter(uint8_t byte) { return is_lower(byte) || is_upper(byte) || byte >= 0x80; }

}  // namespace refrain::mix2
