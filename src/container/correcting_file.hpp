#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>

#include "container/corrected_archive.hpp"
#include "refrain/refrain.hpp"

namespace refrain::container {

/// Whether an error says that the bytes of the archive are wrong.
inline bool is_bad_archive(const Error& error) {
  return error.code() == ErrorCode::corrupt || error.code() == ErrorCode::not_an_archive;
}

/// Whether recovery data might cure an error that reading an archive gave. A flipped version looks
/// unsupported, a flipped magic like no archive, and a bad sector is an error of the system.
bool may_be_damage(const Error& error);

/// The bytes of an archive: as they are, and from the first damage on with its recovery data applied. Any
/// number of threads may use it, if they may read the file.
class CorrectingFile final : public RandomSource {
 public:
  /// Corrected bytes beyond context.memory go to a temporary file.
  CorrectingFile(RandomSource& file, const Context& context, Warn warn)
      : file_(file), context_(context), warn_(std::move(warn)) {}

  [[nodiscard]] uint64_t size() const override { return current_.load()->size(); }
  void read_at(uint64_t offset, MutableBytes out) override { current_.load()->read_at(offset, out); }
  [[nodiscard]] bool is_thread_safe() const override { return true; }

  /// Returns work(), which reads this file. If that meets damage, and `may_have_recovery`, the file is
  /// corrected and the work is done once more.
  template <typename Work>
  auto retrying(bool may_have_recovery, const Work& work) {
    const bool was_corrected = is_corrected();
    try {
      return work();
    } catch (const Error& error) {
      if (was_corrected || !may_have_recovery || !may_be_damage(error) || !correct()) throw;
    }
    return work();
  }

  /// Returns false if no damaged member has recovery data. Only the first call does any work.
  bool correct();
  [[nodiscard]] bool is_corrected() const { return current_ != &file_; }
  /// See CorrectedArchive::gaps().
  [[nodiscard]] std::span<const uint64_t> gaps() const {
    return is_corrected() ? corrected_->gaps() : std::span<const uint64_t>();
  }

 private:
  RandomSource& file_;
  Context context_;
  Warn warn_;
  std::mutex mutex_;
  std::unique_ptr<CorrectedArchive> corrected_;
  std::atomic<RandomSource*> current_ = &file_;
};

/// The message of an error, with how far decoding came and what the recovery data could do. `file` may be
/// null.
Error explained(const Error& error, const CorrectingFile* file, std::optional<uint64_t> content_offset = {});

}  // namespace refrain::container
