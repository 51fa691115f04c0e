// Chooses the shape of a member's recovery data, and places it for writers that compute it afterwards.
#pragma once

#include <functional>

#include "container/parity_layout.hpp"

namespace refrain::container {

/// The geometry of a member of several groups. `share` is in thousandths. Tests pass fewer `stripes` to
/// reach several groups with little data.
Geometry full_geometry(unsigned share, uint64_t stripes);
/// That of a member of one group, which has `size` bytes.
Geometry fitted_geometry(const Geometry& full, unsigned share, uint64_t size, bool may_halve_shards);

/// Places all sections after the payload. Writers of the payload then need to know nothing of them, and
/// the groups can be protected in any order, apart from the few that hold sections themselves.
class SectionPlanner {
 public:
  SectionPlanner(unsigned share, uint64_t stripes)
      : share_(share), geometry_(full_geometry(share, stripes)) {}

  /// Call it between records, and at the latest just before the end record. It places the sections that
  /// are due at `offset`, and returns their size.
  uint64_t place_due(uint32_t member, uint64_t offset);
  /// Places the last section after the end record. Returns all sections, in order.
  std::vector<Section> finish(uint32_t member, uint64_t offset);

 private:
  [[nodiscard]] uint64_t group_begin() const { return sections_.size() * geometry_.group_size(); }

  unsigned share_;
  Geometry geometry_;
  std::vector<Section> sections_;
};

using WriteAt = std::function<void(uint64_t offset, Bytes bytes)>;

/// Writes the records of a section that belong to the stripes from `first` up to `end`. It reads only the
/// shards of those stripes.
void write_stripes(const Section& section, uint64_t first, uint64_t end, RandomSource& member,
                   const WriteAt& write);

}  // namespace refrain::container
