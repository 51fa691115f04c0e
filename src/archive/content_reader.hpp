#pragma once

#include <memory>

#include "archive/archive.hpp"
#include "archive/reference.hpp"

namespace refrain {

/// Reads any range of an archive's content, for any number of threads at once. It alone chooses between
/// tracing a range back through the blocks that it needs, and decoding in order.
class ContentReader {
 public:
  /// Throws if the members cannot be listed or some may be missing, unless the job has Options::read_damaged.
  explicit ContentReader(const Archive& archive);

  [[nodiscard]] uint64_t size() const { return size_; }
  /// Gives the part of the range that exists to `out`, which is empty so far.
  void read(Extent range, WatchedSink& out) const;

 private:
  struct OpenMember;

  [[nodiscard]] bool is_quicker_in_order(Extent range) const;
  void read_intact(Extent range, Sink& out) const;
  void read_in_member(size_t number, Extent range, Sink& out) const;
  void decode_in_order(Extent range, Sink& out) const;
  [[nodiscard]] std::shared_ptr<const OpenMember> open(size_t number) const;
  [[nodiscard]] Context context_for(size_t first, size_t last) const;
  [[nodiscard]] bool can_salvage(const Error& error) const;
  [[noreturn]] void rethrow_explained(const Error& error, std::optional<uint64_t> content_offset) const;

  const Archive& archive_;
  Job& job_;
  // Why the list of members cannot be relied on.
  std::optional<Error> damage_;
  uint64_t size_;
  mutable ReferenceFile reference_;
  MemoryBudget::Reservation cache_memory_;
  mutable RecentBlocks cache_;
  // What is left for the reads. One that does not fit waits for the others.
  uint64_t work_memory_;
  mutable MemoryBudget work_;
  RecentBlocks recent_members_;
  CachedBlocks<OpenMember> open_members_{&recent_members_};
};

}  // namespace refrain
