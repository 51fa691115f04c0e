#pragma once

#include "container/member.hpp"
#include "pipeline/pipeline_stage.hpp"
#include "pipeline/registry.hpp"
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

/// How many earlier members a member copies from. A reference takes their place.
inline size_t reach_of(const container::Header& header) {
  return header.addition && !header.reference ? header.addition->members : 0;
}

/// The last stage of a member, if additions can copy from it. The other stages need not even exist here.
inline std::optional<Spec> source_stage(const container::Header& header) {
  const Term last = parse_archived(archived_spec_text(header)).back();
  if (header.reference || Registry::instance().find(Kind::compressor, last.name) == nullptr)
    return std::nullopt;
  Spec stage = resolve_archived(format_spec({last}, Versions::shown));
  if (!PipelineStage(stage.front(), Direction::decode).stream().copies_from_members()) return std::nullopt;
  return stage;
}

}  // namespace refrain
