#pragma once

#include "archive/archive.hpp"
#include "cluster/shared_file.hpp"
#include "refrain/context.hpp"

namespace refrain::cluster {

/// Collective. Writes the content of a member to its place in `out`, and checks its hash. The member's
/// only stage must be longrange, and it must copy neither from a reference nor from other members. Tests
/// lower `max_part`, to reach several rounds with little data.
void decode_member(const Archive& archive, size_t number, SharedFile& out, Team& team, const Context& context,
                   uint64_t max_part = unlimited);

}  // namespace refrain::cluster
