#pragma once

#include "container/member_index.hpp"
#include "runtime/job.hpp"

namespace refrain {

/// The archive that a member is appended to.
struct Existing {
  RandomSource* archive = nullptr;
  /// None for a new archive.
  std::vector<container::Member> members{};
  /// Without an unfinished addition at its end.
  uint64_t size = 0;
};

/// Refuses an archive whose members cannot be listed as it is.
Existing list_existing(RandomSource& archive);
/// Compresses `in` into one member that follows `existing`.
void write_addition(const Existing& existing, Source& in, Sink& out, const Options& options,
                    const AppendOptions& how, const Warn& warn = {});

}  // namespace refrain
