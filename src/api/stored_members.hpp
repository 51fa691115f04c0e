#pragma once

#include "api/correction.hpp"
#include "container/member.hpp"
#include "pipeline/surroundings.hpp"

namespace refrain {

/// How many earlier members a member copies from. A reference takes their place.
inline size_t reach_of(const container::Header& header) {
  return header.addition && !header.reference ? header.addition->members : 0;
}

/// The surroundings of member `number`, which follows or is one of `members`. Their payloads are read
/// through `archive`, and corrected if need be. Both must outlive the result.
Surroundings surroundings_among(std::span<const container::Member> members, Correction& archive,
                                size_t number, const container::Header& header, uint64_t memory);

}  // namespace refrain
