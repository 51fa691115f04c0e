// Writes one member from all ranks. Each writes the records of its own blocks, and learns their place from
// the sizes and sums of the ranks before it. The first rank adds the indexes and the end record.
#pragma once

#include "cluster/shared_file.hpp"
#include "container/parity_plan.hpp"
#include "container/record_writer.hpp"
#include "pipeline/block_frames.hpp"

namespace refrain::cluster {

/// All its functions are collective.
class SharedMember {
 public:
  /// See container::SectionPlanner for `stripes`.
  SharedMember(SharedFile& file, container::Header header, Team& team,
               uint64_t stripes = container::Geometry::max_stripes);

  /// Adds the blocks of all ranks, in their order.
  void write(std::span<const EncodedBlock> blocks);
  void finish(uint64_t content_hash);

 private:
  std::vector<container::Section> write_end(uint64_t content_hash);
  void write_recovery(std::span<const container::Section> sections);

  SharedFile& file_;
  container::Header header_;
  Team& team_;
  uint64_t stripes_;
  container::WriterState state_;
  // Only the first rank has these.
  Buffer frame_index_;
  Buffer record_index_;
};

}  // namespace refrain::cluster
