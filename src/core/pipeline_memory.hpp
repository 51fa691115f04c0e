// How the stages of a pipeline share its memory. The share of an Elastic stage affects the output, so
// it has to be as good as the one that it would get on a pipe, where the size is not known.
#pragma once

#include <span>
#include <vector>

#include "core/pipeline_stage.hpp"

namespace refrain {

/// Bytes for each stage.
using Shares = std::vector<uint64_t>;

struct MemoryShares {
  Shares safe;
  /// Empty, unless `safe` may give other output than a pipe. Then these are the shares on a pipe: too
  /// small by the stages' estimates, but to be used if they do suffice.
  Shares preferred{};
};

/// Refuses what cannot fit. `size` is that of the plain input, or 0 if it is not known.
MemoryShares share_memory(std::span<const PipelineStage> stages, Direction direction, const Context& context,
                          uint64_t size);

}  // namespace refrain
