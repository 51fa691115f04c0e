#pragma once

#include "api/reference.hpp"
#include "container/damaged_file.hpp"
#include "container/survey.hpp"
#include "runtime/job.hpp"

namespace refrain {

/// Where the salvaged content of a whole archive goes.
class ContentSalvageSink : public SalvageSink {
 public:
  /// An unknown number of bytes is lost here, so the offsets of what follows are too small.
  virtual void lose_unknown() = 0;
};

/// A damaged archive, and what a scan has found in it.
class Wreck {
 public:
  Wreck(RandomSource& archive, Job& job)
      : job_(job),
        file_(archive, job.context()),
        survey_(container::survey(file_, job.context().with_memory(job.context().memory / 4))) {}

  [[nodiscard]] const container::Survey& survey() const { return survey_; }
  /// Decodes all that can be verified.
  void salvage(ReferenceFile& reference, ContentSalvageSink& out);

 private:
  class MemberSink;
  bool salvage_member(const container::FoundMember& member, const Surroundings& surroundings,
                      RandomSource* output, uint64_t offset, ReferenceFile& reference, MemberSink& out);

  Job& job_;
  container::DamagedFile file_;
  container::Survey survey_;
};

}  // namespace refrain
