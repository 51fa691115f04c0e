#pragma once

#include "longrange/decode/block_store.hpp"
#include "longrange/match/matcher.hpp"

namespace refrain::longrange {

/// Decodes the members that an addition copies from into `history`, which is still empty. The matcher gets
/// the samples that it would have taken from them: those in and next to their literals.
void index_members(const BlockStore& members, History& history, Matcher& matcher, const Context& context);

}  // namespace refrain::longrange
