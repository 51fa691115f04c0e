#include "api/correction.hpp"

namespace refrain {

RandomSource* Correction::corrected() {
  if (archive_ != nullptr && !std::exchange(tried_, true)) {
    const Phase phase(job_.context(), "correct");
    corrected_ = std::make_unique<container::CorrectedArchive>(*archive_, job_.context());
    if (!corrected_->has_recovery_data()) {
      corrected_.reset();
    } else if (corrected_->is_complete()) {
      warn("the archive is damaged, and is being corrected from its recovery data");
    }
  }
  return corrected_.get();
}

container::ReadHooks Correction::hooks() {
  return {.unfinished =
              [this](Extent skipped) {
                warn("skipped an unfinished addition of " + std::to_string(skipped.size) +
                     " bytes at archive offset " + std::to_string(skipped.offset));
              },
          .corrected = [this] { return corrected(); }};
}

Error Correction::explained(const Error& error, std::optional<uint64_t> content_offset) const {
  std::string text = error.what();
  const bool unreadable = error.code() == ErrorCode::not_an_archive;
  if (content_offset && !unreadable)
    text += "; decoding reached content offset " + std::to_string(*content_offset);
  if (!corrected_) return {error.code(), text};
  // Recovery records prove that it is an archive, whatever its first bytes say.
  if (unreadable) text = "damaged archive: its start is missing";
  return {unreadable ? ErrorCode::corrupt : error.code(), text + "; the damage is past repair"};
}

std::optional<Error> find_damage(Correction& correction, Job& job) {
  Slice bytes(correction.current());
  WatchedSource in(bytes, job);
  try {
    for (container::ArchiveReader reader(in, correction.hooks()); reader.next_member();) reader.finish();
    return std::nullopt;
  } catch (const Error& error) {
    if (!container::may_be_damage(error)) throw;
    correction.corrected();
    return correction.explained(error);
  }
}

bool repair(RandomSource& archive, Sink& out, const Options& options) {
  return guard_allocation([&] {
    Job job(options);
    Correction correction(&archive, job, {});
    if (const std::optional<Error> damage = find_damage(correction, job)) {
      const bool unprotected = damage->code() == ErrorCode::corrupt && correction.corrected() == nullptr;
      if (!unprotected) throw Error(*damage);
      throw Error(ErrorCode::corrupt,
                  damage->what() + std::string("; without recovery data, it is past repair"));
    }
    Slice in(correction.current());
    WatchedSink watched(out, job);
    copy_all(in, watched);
    job.finish("");
    return correction.was_tried();
  });
}

}  // namespace refrain
