// Chooses the shape of a member's recovery data, and computes it for writers that do so afterwards.
#pragma once

#include <functional>
#include <optional>

#include "container/parity_layout.hpp"

namespace refrain::container {

/// Divides a member into groups, and places their sections, without knowing its size in advance.
///
/// Every group but the last gets half of the rows. Its section is due only when the share would pay for all
/// rows over that group and what follows it. If the member ends sooner, those become the last group. So the
/// last section can always take what is left of the share, and is never smaller than the others.
class SectionPlanner {
 public:
  /// `share` is in thousandths. Tests pass fewer `stripes` to reach several groups with little data.
  SectionPlanner(unsigned share, uint64_t stripes);

  /// No section has more rows or stripes than this.
  [[nodiscard]] const Geometry& geometry() const { return geometry_; }
  [[nodiscard]] uint64_t group_begin(uint64_t number) const;

  /// Places the next section at `offset` if it is due. Ask between records until there is none, and at the
  /// latest just before the end record.
  std::optional<Section> place_due(uint32_t member, uint64_t offset);
  /// The section that follows the end record. Its shards may be smaller than those of geometry() only if the
  /// caller `has_all_bytes` still.
  [[nodiscard]] Section last_section(uint32_t member, uint64_t offset, bool has_all_bytes) const;

 private:
  [[nodiscard]] Geometry earlier_geometry() const;

  // What recovery data may cost, in ten-thousandths of the other bytes.
  uint64_t rate_;
  Geometry geometry_;
  // The bytes that pay for one section, and the mean size of a group, which also holds a section.
  uint64_t paying_size_ = 0;
  uint64_t mean_group_size_ = 0;
  uint64_t placed_count_ = 0;
  uint64_t placed_size_ = 0;
};

using WriteAt = std::function<void(uint64_t offset, Bytes bytes)>;

/// Writes the records of a section that belong to the stripes from `first` up to `end`. It reads only the
/// shards of those stripes.
void write_stripes(const Section& section, uint64_t first, uint64_t end, RandomSource& member,
                   const WriteAt& write);

}  // namespace refrain::container
