// Random access to the members of an archive.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "container/archive_reader.hpp"
#include "container/record_index.hpp"

namespace refrain::container {

/// All members, first to last. They are found from the end, and only their first and last records are
/// read. If that fails, the whole archive is read in order, which skips unfinished additions and says
/// where damage is. Throws ErrorCode::memory_limit if the list needs more than `memory`.
std::vector<Member> find_members(RandomSource& archive, uint64_t memory = unlimited,
                                 const UseUnfinished& unfinished = {});
/// The same from one pass, which checks every record.
std::vector<Member> read_members(Source& archive, uint64_t memory, const UseUnfinished& unfinished = {});
/// Whether the last bytes of a file are a valid record.
bool ends_with_record(RandomSource& file);

/// A member's payload. Every record that a read touches is verified, and proved to belong to the member.
/// Any number of threads may read it, if they may read the archive.
class Payload {
 public:
  /// `memory` limits the index of the records.
  Payload(RandomSource& archive, const Member& member, uint64_t memory = unlimited);

  /// About what it holds.
  static uint64_t memory(const Member& member) {
    return (member.size / max_record_size * sizeof(IndexEntry)) + std::min(member.size, max_record_size);
  }
  [[nodiscard]] uint64_t size() const { return member_.end.payload_size; }
  void read_at(uint64_t offset, MutableBytes out) const;

 private:
  struct LoadedRecord {
    uint64_t offset = 0;
    Buffer storage{};
    Bytes bytes{};
  };

  [[nodiscard]] std::shared_ptr<const LoadedRecord> record_at(uint64_t offset) const;
  [[nodiscard]] Bytes checked_data(const Record& record, size_t number) const;

  RandomSource& archive_;
  const Member& member_;
  std::vector<IndexEntry> index_;
  mutable std::mutex mutex_;
  // Kept because the next read often starts in it.
  mutable std::shared_ptr<const LoadedRecord> latest_;
};

}  // namespace refrain::container
