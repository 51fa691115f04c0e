#pragma once

#include "archive/plan.hpp"
#include "cluster/shared_file.hpp"
#include "refrain/context.hpp"

namespace refrain::cluster {

/// The member that the options ask for. A level does without `inflate`. Throws ErrorCode::misuse for a spec
/// that has any other stage than longrange.
MemberRequest request_shared(Options options);

/// Collective. Writes one member to `out`, which is empty. All ranks must have the same request and the same
/// context.memory. Tests lower `max_part`, to reach several rounds with little data.
void compress(RandomSource& in, SharedFile& out, const MemberRequest& request, Team& team,
              const Context& context, uint64_t max_part = unlimited);

}  // namespace refrain::cluster
