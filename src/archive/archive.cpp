#include "archive/archive.hpp"

#include <algorithm>

#include "archive/archived_spec.hpp"

namespace refrain {
namespace {

// The indexes of some 20 GB of archive, or of a hundred small members.
constexpr uint64_t open_payloads_memory = 8 * MiB;

Context with_reservation(Job& job, const MemoryBudget::Reservation& memory) {
  return job.context().with_memory(MemoryBudget::size_of(memory));
}

}  // namespace

// Opens its member only when it is read, since most are asked for just to see their spec.
class Archive::MemberPayload final : public RandomSource {
 public:
  MemberPayload(const Archive& archive, size_t number)
      : archive_(archive), number_(number), member_(archive.members_[number]) {}

  [[nodiscard]] uint64_t size() const override { return member_.end.payload_size; }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  void read_at(uint64_t offset, MutableBytes out) override {
    archive_.file_.retrying(archive_.correction_ != Correction::never && member_.header.recovery != 0, [&] {
      const auto payload = archive_.payloads_.get(number_, container::Payload::memory(member_), [&] {
        return std::make_shared<container::Payload>(archive_.file_, member_,
                                                    archive_.job_.budget().left() / 4);
      });
      payload->read_at(offset, out);
    });
  }

 private:
  const Archive& archive_;
  size_t number_;
  const container::Member& member_;
};

Archive::Archive(RandomSource& file, Job& job, Correction correction)
    : job_(job),
      correction_(correction),
      correction_memory_(job.budget().reserve_spare(container::CorrectedArchive::usual_memory, 16)),
      file_(job.for_all_threads(file), with_reservation(job, correction_memory_),
            [&job](const std::string& text) { job.warn(text); }),
      index_memory_(job.budget().reserve_spare(open_payloads_memory, 32)),
      damaged_file_(file_, job.context()),
      open_payloads_(MemoryBudget::size_of(index_memory_)) {
  try {
    list_members();
  } catch (const Error& error) {
    if (!container::may_be_damage(error) && error.code() != ErrorCode::memory_limit) throw;
    unlisted_ = error;
    return;
  }
  const auto has_recovery = [](const container::Member& member) { return member.header.recovery != 0; };
  if (std::ranges::none_of(members_, has_recovery)) correction_memory_.reset();
}

void Archive::list_members() {
  const bool corrects = correction_ == Correction::always;
  std::vector<Extent> unfinished;
  std::vector<container::Member> members = file_.retrying(corrects, [&] {
    unfinished.clear();
    // While the list grows it takes three times its size, so it ends up with a small part of the memory.
    return container::find_members(file_, job_.budget().left() / 4,
                                   [&](Extent skipped) { unfinished_ = unfinished.emplace_back(skipped); });
  });
  std::vector<uint64_t> starts{0};
  uint64_t memory = 0;
  for (const container::Member& member : members) {
    starts.push_back(starts.back() + member.end.content_size);
    if (starts.back() > max_content_size) throw_corrupt("the content has an impossible size");
    memory += sizeof member + member.header.spec.size();
  }
  list_memory_ = job_.budget().reserve(memory, "the list of members");
  members_ = std::move(members);
  starts_ = std::move(starts);
  if (corrects) std::ranges::for_each(unfinished, warn_of_unfinished(job_));
}

const container::Survey& Archive::survey() const {
  const std::scoped_lock lock(survey_mutex_);
  if (survey_) return *survey_;
  // A later correction would move what the survey has found.
  file_.correct();
  survey_memory_ = job_.budget().reserve_spare(unlimited, 4);
  return survey_.emplace(container::survey(damaged_file_, with_reservation(job_, survey_memory_)));
}

size_t Archive::member_at(uint64_t content_offset) const {
  return static_cast<size_t>(std::ranges::upper_bound(starts_, content_offset) - starts_.begin()) - 1;
}

StoredMember Archive::stored(size_t number) const {
  const container::Header& header = members_[number].header;
  return {.spec = std::string(archived_spec_text(header)),
          .has_reference = header.reference.has_value(),
          .reach = reach_of(header),
          .payload = std::make_shared<MemberPayload>(*this, number)};
}

MemberContext Archive::context_of(size_t number, const container::Header& header) const {
  return {.number = number,
          .reach = reach_of(header),
          .stored = [this](size_t wanted) { return stored(wanted); },
          .end = members_.size()};
}

container::UseUnfinished warn_of_unfinished(Job& job) {
  return [&job](Extent skipped) {
    job.warn("skipped an unfinished addition of " + std::to_string(skipped.size) +
             " bytes at archive offset " + std::to_string(skipped.offset));
  };
}

container::ArchiveReader read_in_order(Source& in, const Archive* archive, Job& job, size_t read_ahead) {
  const bool has_warned = archive != nullptr && !archive->unlisted();
  return container::ArchiveReader(in, archive != nullptr ? &archive->file() : nullptr,
                                  has_warned ? nullptr : warn_of_unfinished(job), read_ahead);
}

std::optional<Error> find_damage(const Archive& archive) {
  Slice bytes(archive.file());
  WatchedSource in(bytes, archive.job());
  try {
    for (auto reader = read_in_order(in, &archive, archive.job()); reader.next_member();) reader.finish();
    return std::nullopt;
  } catch (const Error& error) {
    if (!container::may_be_damage(error)) throw;
    archive.file().correct();
    return explained(error, &archive.file());
  }
}

}  // namespace refrain
