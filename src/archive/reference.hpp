#pragma once

#include <memory>
#include <optional>

#include "container/member.hpp"
#include "io/checked_source.hpp"
#include "pipeline/pipeline.hpp"
#include "runtime/job.hpp"

namespace refrain {

/// The caller's reference file. It is hashed once, when first needed, and every later read is
/// checked against that pass. Any number of threads may use it.
class ReferenceFile {
 public:
  explicit ReferenceFile(Job& job) : job_(job) {
    if (job.options().reference != nullptr) file_ = &job.for_all_threads(*job.options().reference);
  }

  /// For encoding: gives it to the pipeline, and returns what the header should say.
  std::optional<container::Reference> offer_to(Pipeline& pipeline);
  /// For decoding: gives it to the pipeline if the header names it, and throws if it names another.
  void supply(Pipeline& pipeline, const std::optional<container::Reference>& wanted);

 private:
  const container::Reference& identity();

  Job& job_;
  RandomSource* file_ = nullptr;
  std::mutex mutex_;
  std::unique_ptr<CheckedSource> checked_;
  container::Reference identity_;
};

ReferenceIdentity to_public(const container::Reference& reference);

}  // namespace refrain
