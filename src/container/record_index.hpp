// The index of a member's data records. It leads from a payload offset to a record, and proves that
// this record belongs to the end record.
#pragma once

#include <vector>

#include "container/records.hpp"

namespace refrain::container {

struct IndexEntry {
  uint64_t payload_offset = 0;
  /// Of the record, within the member.
  uint64_t offset = 0;
  /// The record's Tie::sum.
  uint32_t sum = 0;
};

/// Each entry is stored as a step from the one before, and the first follows from the header, so a member
/// with one data record has no index. `entry` takes the place of `previous`.
void write_index_entry(Sink& out, std::optional<IndexEntry>& previous, const IndexEntry& entry);

/// Reads the index before the end record at `end_position` in the archive. Returns an entry for each
/// data record, starting with `first`, and then one for the end record. Throws ErrorCode::memory_limit
/// if they need more than `memory`.
std::vector<IndexEntry> read_index(RandomSource& archive, uint64_t end_position, const IndexEntry& first,
                                   uint64_t memory);

}  // namespace refrain::container
