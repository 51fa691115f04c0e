#pragma once

#include "cluster/shared_file.hpp"
#include "refrain/context.hpp"

namespace refrain::cluster {

struct Choices {
  /// Its only stage must be longrange.
  std::string spec;
  /// Whether the spec is that of a level, whose blocks may shrink to fit the memory.
  bool is_level = true;
  /// The share of recovery data in thousandths, or 0.
  unsigned recovery = 0;
  /// Tests lower it, to reach several rounds with little data.
  uint64_t max_part = unlimited;
};

/// Throws ErrorCode::misuse for a spec that compress() cannot run.
void check_spec(const std::string& spec);

/// Collective. Writes one member to `out`, which is empty. All ranks must have the same choices and the same
/// context.memory.
void compress(RandomSource& in, SharedFile& out, const Choices& choices, Team& team, const Context& context);

}  // namespace refrain::cluster
