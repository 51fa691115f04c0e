#pragma once

#include "refrain/refrain.hpp"

namespace refrain {

/// decompress(), which calls `member_ended`, if there is one, after each member has been written and checked.
/// At that point no later byte has been read from a source without replay().
void decompress_members(Source& in, Sink& out, const Options& options, const Warn& warn,
                        const std::function<void()>& member_ended);

}  // namespace refrain
