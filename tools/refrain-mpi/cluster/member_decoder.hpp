#pragma once

#include "cluster/shared_file.hpp"
#include "container/member.hpp"
#include "refrain/context.hpp"

namespace refrain::cluster {

/// Collective. Writes the content of a member to `out` from `offset` on, and checks its hash. The member's
/// only stage must be longrange, and it must copy neither from a reference nor from other members. Tests
/// lower `max_part`, to reach several rounds with little data.
void decode_member(RandomSource& archive, const container::Member& member, SharedFile& out, uint64_t offset,
                   Team& team, const Context& context, uint64_t max_part = unlimited);

}  // namespace refrain::cluster
