// Random access to the members of an archive, found from its end.
#pragma once

#include <vector>

#include "container/records.hpp"

namespace refrain::container {

struct Member {
  Header header;
  End end;
  RecordSeeds seeds;
  /// In the archive.
  uint64_t offset = 0;
  /// In the member.
  uint64_t payload_offset = 0;
};

/// All members, first to last. Only their first and last records are read. Throws
/// ErrorCode::memory_limit if the list needs more than `memory`.
std::vector<Member> find_members(RandomSource& archive, uint64_t memory = unlimited);

/// A member's payload. Every record that a read touches is verified.
class Payload final : public RandomSource {
 public:
  Payload(RandomSource& archive, const Member& member) : archive_(archive), member_(member) {}

  [[nodiscard]] uint64_t size() const override { return member_.end.payload_size; }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  Bytes body(uint64_t number);

  RandomSource& archive_;
  const Member& member_;
  Buffer storage_;
  std::optional<uint64_t> loaded_;
  Bytes loaded_body_;
};

}  // namespace refrain::container
