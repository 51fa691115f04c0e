// From what the user asked for to what will be written. These functions only compute.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "container/member.hpp"
#include "pipeline/memory_plan.hpp"
#include "refrain/refrain.hpp"

namespace refrain {

/// What the options ask for, before anything is known of the input.
struct MemberRequest {
  enum class Origin { user, level, earlier_member };

  /// Resolved. It may be a selector.
  Spec spec;
  Origin origin;
  /// Without the spec and the reference.
  container::Header header;
  /// If it is no level: the spec in its shortest form.
  std::string spec_text{};
  /// Whether the stages before the last may be left out if they do not fit.
  bool may_drop_stages = false;
  /// The level, if it is at most the default and the input is all that there is to copy from.
  std::optional<unsigned> quick_level{};

  [[nodiscard]] ChosenBy chosen_by() const {
    return origin == Origin::user ? ChosenBy::user : ChosenBy::level;
  }
  /// The header of a member that is written with this spec.
  [[nodiscard]] container::Header header_for(const Spec& used) const;
  /// How much of the input plan_member() has to see.
  [[nodiscard]] size_t head_size() const;
};

/// `earlier` are the members that it will follow, at `start` in the archive. See AppendOptions for
/// `same_spec`.
MemberRequest request_member(const Options& options, std::span<const container::Member> earlier = {},
                             uint64_t start = 0, bool same_spec = false);

struct KnownInput {
  Bytes head;
  bool head_is_all = false;
  std::optional<uint64_t> size;
};

/// One way to write the member.
struct Attempt {
  Spec spec;
  /// Only a spec that the implied one decodes can be left out of the header.
  bool omits_spec = false;
  bool omits_reference = false;
};

struct Plan {
  Attempt first;
  /// For a small input, which is held in memory: other ways, of which the smallest result is kept.
  std::vector<Attempt> rivals{};
  /// The spec before it was fitted to the memory.
  Spec wanted;
  /// What the writer needs besides its pipeline.
  uint64_t parity_memory = 0;
  /// What the pipeline needs to decode the earlier members.
  uint64_t decoding_memory = 0;
};

Plan plan_member(const MemberRequest& request, const KnownInput& input,
                 std::span<const container::Member> earlier, uint64_t memory);

/// Making the modules finds the arguments that do not go together, which this throws as ErrorCode::misuse.
void check_combinations(const Spec& resolved);

}  // namespace refrain
