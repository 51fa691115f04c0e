// Decoding what is left of a damaged archive.
#pragma once

#include "archive/archive.hpp"
#include "archive/reference.hpp"

namespace refrain {

/// Where the salvaged content of a whole archive goes.
class ContentSalvageSink : public SalvageSink {
 public:
  /// An unknown number of bytes is lost here, so the offsets of what follows are too small.
  virtual void lose_unknown() = 0;
};

/// Decodes all that can be verified of the members in the archive's survey.
void salvage_members(const Archive& archive, ReferenceFile& reference, ContentSalvageSink& out);

/// See refrain::salvage().
bool salvage_archive(const Archive& archive, Sink& out, const LostRange& lost);

}  // namespace refrain
