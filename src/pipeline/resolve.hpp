// Checks a spec against the registry. In a resolved spec every module has its version, and every
// argument is named, present, in its parameter's order and in canonical form.
#pragma once

#include <string>
#include <string_view>

#include "pipeline/spec.hpp"
#include "refrain/module.hpp"

namespace refrain {

/// Resolves what a user wrote. Throws ErrorCode::misuse.
Spec resolve(std::string_view text, Kind kind = Kind::compressor, size_t max_size = max_spec_size);

/// Parses the spec in an archive's header. Throws ErrorCode::corrupt.
Spec parse_archived(std::string_view text);

/// Resolves the spec in an archive's header. Factorizers and tries are left as they are, since
/// decoding does not need them. Throws ErrorCode::unsupported or ErrorCode::corrupt.
Spec resolve_archived(std::string_view text);

/// Whether decoding needs modules of this kind.
constexpr bool is_decoded(Kind kind) { return kind == Kind::compressor || kind == Kind::coder; }

/// What a parameter accepts, in words: "an integer from 1 to 22".
std::string describe(const Parameter::Type& type);

}  // namespace refrain
