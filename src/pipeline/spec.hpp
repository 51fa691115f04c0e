// The syntax of specs. It knows no module, so a number or a bool is just a term without arguments.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace refrain {

inline constexpr size_t max_spec_size = 4096;
inline constexpr size_t max_spec_depth = 16;
/// A resolved spec spells out every default, so the one in an archive may be longer.
inline constexpr size_t max_resolved_spec_size = 65536;

struct Term;
/// Terms joined by colons.
using Spec = std::vector<Term>;

struct SpecArgument {
  /// Empty for a positional argument.
  std::string name;
  Spec value;
  size_t offset = 0;
};

struct Term {
  /// In lower case.
  std::string name;
  std::optional<uint32_t> version{};
  std::vector<SpecArgument> arguments{};
  /// Where it starts in the text.
  size_t offset = 0;
};

Spec parse_spec(std::string_view text, size_t max_size = max_spec_size);

enum class Versions { hidden, shown };
std::string format_spec(const Spec& spec, Versions versions);

/// Throws ErrorCode::misuse with a message that points at `offset` in `text`.
[[noreturn]] void throw_spec_error(std::string_view text, size_t offset, const std::string& problem);

/// "; did you mean 'x'?" for the name closest to `wrong`, or nothing if none is close.
std::string suggest(std::string_view wrong, const std::vector<std::string>& names);

}  // namespace refrain
