#pragma once

#include "container/member.hpp"
#include "pipeline/resolve.hpp"

namespace refrain {

/// What an empty spec in a header stands for. It is part of the format, and so are this module's defaults.
inline constexpr std::string_view implied_spec = "longrange@1";

/// The spec of a member, as text.
inline std::string_view archived_spec_text(const container::Header& header) {
  return header.spec.empty() ? implied_spec : header.spec;
}

/// The pipeline that decodes a member.
inline Spec archived_spec(const container::Header& header) {
  return resolve_archived(archived_spec_text(header));
}

/// The spec of a member with all its arguments. It needs no plugin that the spec names.
inline std::string resolved_spec_text(const container::Header& header) {
  return header.spec.empty() ? format_spec(archived_spec(header), Versions::shown) : header.spec;
}

}  // namespace refrain
