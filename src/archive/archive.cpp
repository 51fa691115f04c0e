#include "archive/archive.hpp"

#include <algorithm>
#include <ranges>

#include "archive/archived_spec.hpp"
#include "io/adapters.hpp"

namespace refrain {
namespace {

// The indexes of some 20 GB of archive, or of a hundred small members.
constexpr uint64_t open_payloads_memory = 8 * MiB;

Context with_reservation(Job& job, const MemoryBudget::Reservation& memory) {
  return job.context().with_memory(MemoryBudget::size_of(memory));
}

}  // namespace

Archive::Archive(RandomSource& file, Job& job, Correction correction)
    : job_(job),
      correction_(correction),
      // It only spares a damaged archive a temporary file, and must not take what a sound one needs.
      correction_memory_(job.budget().reserve_spare(container::CorrectedArchive::usual_memory, 256)),
      file_(job.for_all_threads(file), with_reservation(job, correction_memory_),
            [&job](const std::string& text) { job.warn(text); }),
      damaged_file_(file_, job.context()) {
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
  uint64_t all_open = 0;
  for (const container::Member& member : members) {
    starts.push_back(starts.back() + member.end.content_size);
    if (starts.back() > max_content_size) throw_corrupt("the content has an impossible size");
    memory += sizeof member + member.header.spec.size();
    all_open += container::Payload::memory(member) + RecentBlocks::entry_memory;
  }
  list_memory_ = job_.budget().reserve(memory, "the list of members");
  index_memory_ = job_.budget().reserve_spare(std::min(all_open, open_payloads_memory), 32);
  open_payloads_.set_limit(MemoryBudget::size_of(index_memory_));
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
  return survey_.emplace(
      container::survey(damaged_file_, file_.gaps(), with_reservation(job_, survey_memory_)));
}

std::optional<uint64_t> Archive::first_gap() const {
  std::optional<uint64_t> first;
  // The additions after a gap vouch for all joints after this offset.
  uint64_t vouched = unlimited;
  size_t number = members_.size();
  for (const uint64_t gap : file_.gaps() | std::views::reverse) {
    for (; number > 0 && members_[number - 1].offset >= gap; --number) {
      const std::optional<container::Addition>& addition = members_[number - 1].header.addition;
      if (addition) vouched = std::min(vouched, members_[number - 1 - addition->members].offset);
    }
    if (gap <= vouched) first = gap;
  }
  return first;
}

std::optional<IncompleteError> Archive::incomplete() const {
  const std::optional<uint64_t> gap = first_gap();
  if (!gap) return std::nullopt;
  if (*gap == file_.size())
    return IncompleteError(
        "damaged archive: its end was lost; recovery data has restored the last member, but more may have "
        "followed");
  return IncompleteError("damaged archive: recovery data has restored the members next to archive offset " +
                         std::to_string(*gap) +
                         ", but others may be missing there, and later content may be shifted");
}

size_t Archive::member_at(uint64_t content_offset) const {
  return static_cast<size_t>(std::ranges::upper_bound(starts_, content_offset) - starts_.begin()) - 1;
}

StoredMember Archive::stored(size_t number) const {
  const container::Member& member = members_[number];
  // It is opened only when it is read, since most members are asked for just to see their spec.
  const auto read_at = [this, &member, number](uint64_t offset, MutableBytes out) {
    const auto open = [&] {
      return std::make_shared<container::Payload>(file_, member, job_.budget().left() / 4);
    };
    file_.retrying(correction_ != Correction::never && member.header.recovery != 0, [&] {
      payloads_.get(number, container::Payload::memory(member), open)->read_at(offset, out);
    });
  };
  return {.spec = std::string(archived_spec_text(member.header)),
          .has_reference = member.header.reference.has_value(),
          .reach = reach_of(member.header),
          .payload = std::make_shared<FunctionFile>(member.end.payload_size, read_at)};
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
