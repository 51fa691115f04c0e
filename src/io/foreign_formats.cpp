#include "io/foreign_formats.hpp"

#include <array>

namespace refrain {

std::optional<std::string> foreign_format(Bytes start) {
  using namespace std::string_view_literals;
  struct Format {
    std::string_view signature;
    std::string_view name;
    std::string_view tool;
  };
  static constexpr std::array<Format, 10> formats{{{"\x1F\x8B\x08", "a gzip", "gzip -d"},
                                                   {"\xFD\x37zXZ\0"sv, "an xz", "xz -d"},
                                                   {"\x28\xB5\x2F\xFD", "a zstd", "zstd -d"},
                                                   // pzstd starts with a skippable frame.
                                                   {"\x50\x2A\x4D\x18", "a zstd", "zstd -d"},
                                                   {"BZh", "a bzip2", "bzip2 -d"},
                                                   {"\x04\x22\x4D\x18", "an lz4", "lz4 -d"},
                                                   {"LZIP", "an lzip", "lzip -d"},
                                                   {"\x1F\x9D", "a .Z", "gzip -d"},
                                                   {"PK\x03\x04", "a zip", "unzip"},
                                                   {"7z\xBC\xAF\x27\x1C", "a 7z", "7z x"}}};
  for (const auto& [signature, name, tool] : formats) {
    if (text_of(start).starts_with(signature)) {
      return "not a refrain archive: it is " + std::string(name) + " file; use '" + std::string(tool) + "'";
    }
  }
  return std::nullopt;
}

}  // namespace refrain
