#pragma once

#include "cluster/parts.hpp"
#include "cluster/team.hpp"
#include "simd/xxh3.hpp"

namespace refrain::cluster {

/// Either kind of content hash, from the parts of all ranks. Both functions are collective.
class SharedHash {
 public:
  SharedHash(container::HashKind kind, Team& team) : kind_(kind), team_(team) {}

  /// Call it for each round in order, with this rank's part.
  void add(Range part, Bytes bytes);
  uint64_t digest();

 private:
  container::HashKind kind_;
  Team& team_;
  uint64_t sum_ = 0;
  // Between rounds, the first rank has the true state.
  simd::Xxh3 whole_;
};

}  // namespace refrain::cluster
