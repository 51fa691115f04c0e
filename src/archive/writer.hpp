#pragma once

#include <optional>

#include "archive/archive.hpp"
#include "archive/plan.hpp"
#include "archive/reference.hpp"

namespace refrain {

/// Writes one member: the first of a new archive, or an addition.
class Writer {
 public:
  /// Refuses an `existing` archive whose members cannot be listed as it is, or that is past repair. It may be
  /// null or empty.
  explicit Writer(const Options& options, RandomSource* existing = nullptr);

  /// The size of the existing archive, without an unfinished addition at its end.
  [[nodiscard]] uint64_t start() const { return start_; }
  /// Compresses `in` into the member that follows there. See AppendOptions for `same_spec`.
  void write(Source& in, Sink& out, bool same_spec = false);

 private:
  [[nodiscard]] std::span<const container::Member> earlier() const;
  void write_attempt(const MemberRequest& request, const Attempt& attempt, Source& in, Sink& out);
  const Attempt& write_smallest(const MemberRequest& request, const Plan& plan, PeekedSource& in, Sink& out);

  Job job_;
  std::optional<Archive> existing_;
  uint64_t start_ = 0;
  ReferenceFile reference_;
};

}  // namespace refrain
