#include "container/correcting_file.hpp"

#include <cerrno>

#include "io/file.hpp"

namespace refrain::container {

bool may_be_damage(const Error& error) {
  const auto* const system = dynamic_cast<const SystemError*>(&error);
  return is_bad_archive(error) || error.code() == ErrorCode::unsupported ||
         (system != nullptr && system->number() == EIO);
}

bool CorrectingFile::correct() {
  const std::scoped_lock lock(mutex_);
  if (corrected_) return is_corrected();
  const Phase phase(context_, "correct");
  corrected_ = std::make_unique<CorrectedArchive>(file_, context_);
  if (!corrected_->has_recovery_data()) return false;
  current_ = corrected_.get();
  if (corrected_->is_complete())
    warn_("the archive is damaged, and is being corrected from its recovery data");
  return true;
}

Error explained(const Error& error, const CorrectingFile* file, std::optional<uint64_t> content_offset) {
  std::string text = error.what();
  const bool unreadable = error.code() == ErrorCode::not_an_archive;
  if (content_offset && !unreadable)
    text += "; decoding reached content offset " + std::to_string(*content_offset);
  if (file == nullptr || !file->is_corrected()) return {error.code(), text};
  // Recovery records prove that it is an archive, whatever its first bytes say.
  if (unreadable) text = "damaged archive: its start is missing";
  return {unreadable ? ErrorCode::corrupt : error.code(), text + "; the damage is past repair"};
}

}  // namespace refrain::container
