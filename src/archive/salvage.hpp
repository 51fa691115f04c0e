// Decoding what is left of a damaged archive.
#pragma once

#include "archive/archive.hpp"
#include "archive/reference.hpp"

namespace refrain {

/// Where the salvaged content of a whole archive goes.
class ContentSalvageSink : public SalvageSink {
 public:
  /// An unknown number of bytes may be missing here.
  virtual void lose_unknown() = 0;
  /// Says whether the content that follows is known to be at its offset.
  virtual void set_in_place(bool /*is_proved*/) {}
};

/// Where the content of each member starts, as far as that is proved without decoding.
std::vector<std::optional<uint64_t>> proved_offsets(const container::Survey& survey);

/// Decodes all that can be verified of the members in the archive's survey.
void salvage_members(const Archive& archive, ReferenceFile& reference, ContentSalvageSink& out);

/// See refrain::salvage(). Without `out`, no time is spent on the zeros that stand for lost content.
Condition salvage_archive(const Archive& archive, Sink* out, const LostRange& lost);

}  // namespace refrain
