#pragma once

#include "container/archive_reader.hpp"
#include "container/corrected_archive.hpp"
#include "runtime/job.hpp"

namespace refrain {

/// Applies an archive's recovery data once reading it has failed, and tells the user.
class Correction {
 public:
  /// `archive` is null if it can only be read in order.
  Correction(RandomSource* archive, Job& job, Warn warn)
      : archive_(archive), job_(job), warn_(std::move(warn)) {}

  /// The corrected archive, or null if there is no recovery data. Only the first call does any work.
  RandomSource* corrected();
  /// The corrected archive if there is one by now, and otherwise the given one.
  RandomSource& current() { return corrected_ ? *corrected_ : *archive_; }
  [[nodiscard]] bool was_tried() const { return tried_; }
  container::ReadHooks hooks();

  /// The message of an error, with how far decoding came and what the recovery data could do.
  [[nodiscard]] Error explained(const Error& error, std::optional<uint64_t> content_offset = {}) const;
  void warn(const std::string& text) const {
    if (warn_) warn_(text);
  }

 private:
  RandomSource* archive_;
  Job& job_;
  Warn warn_;
  bool tried_ = false;
  std::unique_ptr<container::CorrectedArchive> corrected_;
};

/// Whether an error says that the bytes of the archive are wrong.
inline bool is_bad_archive(const Error& error) {
  return error.code() == ErrorCode::corrupt || error.code() == ErrorCode::not_an_archive;
}

/// All of a source for reading in any order, if it offers that.
inline RandomSource* whole_of(Source& in) {
  RandomSource* const whole = in.replay();
  return whole != nullptr && whole->size() == in.size_hint() ? whole : nullptr;
}

/// Checks every record of an archive, with corrections if they help. Returns what is still wrong.
std::optional<Error> find_damage(Correction& correction, Job& job);

}  // namespace refrain
