#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "container/damaged_file.hpp"
#include "container/member_index.hpp"
#include "container/survey.hpp"
#include "runtime/block_cache.hpp"
#include "runtime/job.hpp"

namespace refrain {

/// An open archive that is a file: the list of its members, and their bytes, which correct themselves from
/// the recovery data. It does not change, and any number of threads may use it.
class Archive {
 public:
  /// From when on damage is corrected. Whoever lists the archive as it is gets no warnings of unfinished
  /// additions.
  enum class Correction { always, after_listing, never };

  /// Damage does not make it throw; see unlisted(). `file` and `job` must outlive it.
  Archive(RandomSource& file, Job& job, Correction correction = Correction::always);

  [[nodiscard]] Job& job() const { return job_; }
  [[nodiscard]] container::CorrectingFile& file() const { return file_; }

  [[nodiscard]] std::span<const container::Member> members() const { return members_; }
  /// Why the members could not be listed. There are then none.
  [[nodiscard]] const std::optional<Error>& unlisted() const { return unlisted_; }
  /// Where the last unfinished addition lies, if there is one.
  [[nodiscard]] std::optional<Extent> unfinished() const { return unfinished_; }
  /// After a correction: the archive offset at which whole members may be missing, unless an addition shows
  /// that none are.
  [[nodiscard]] std::optional<uint64_t> first_gap() const;
  /// What the user is told of that, if there is a gap.
  [[nodiscard]] std::optional<IncompleteError> incomplete() const;
  /// What a scan finds of the members, however damaged they are. The first call reads the whole archive.
  [[nodiscard]] const container::Survey& survey() const;
  /// What the survey refers to.
  [[nodiscard]] RandomSource& damaged_file() const { return damaged_file_; }

  /// Where a member's content starts. For the number after the last, that is the size of all content.
  [[nodiscard]] uint64_t start_of(size_t number) const { return starts_[number]; }
  [[nodiscard]] uint64_t content_size() const { return starts_.back(); }
  [[nodiscard]] size_t member_at(uint64_t content_offset) const;

  [[nodiscard]] StoredMember stored(size_t number) const;
  /// For a member with this header in a job on all members. Its number may be that after the last.
  [[nodiscard]] MemberContext context_of(size_t number, const container::Header& header) const;

 private:
  void list_members();

  Job& job_;
  Correction correction_;
  MemoryBudget::Reservation correction_memory_;
  MemoryBudget::Reservation list_memory_;
  mutable container::CorrectingFile file_;
  MemoryBudget::Reservation index_memory_;
  mutable container::DamagedFile damaged_file_;
  std::vector<container::Member> members_;
  std::vector<uint64_t> starts_{0};
  std::optional<Error> unlisted_;
  std::optional<Extent> unfinished_;
  // An archive can have very many members, so only a few payloads are open.
  RecentBlocks open_payloads_{unlimited};
  CachedBlocks<container::Payload> payloads_{&open_payloads_};
  mutable std::mutex survey_mutex_;
  mutable std::optional<container::Survey> survey_;
  mutable MemoryBudget::Reservation survey_memory_;
};

/// Warns of each unfinished addition.
container::UseUnfinished warn_of_unfinished(Job& job);

/// Reads an archive in order. `archive` is null for a pipe, and otherwise has the same bytes as `in`.
container::ArchiveReader read_in_order(Source& in, const Archive* archive, Job& job,
                                       size_t read_ahead = container::Window::default_read_ahead);

/// Checks every record of an archive, with corrections if they help. Returns what is still wrong.
std::optional<Error> find_damage(const Archive& archive);

}  // namespace refrain
