#include "core/pipeline_memory.hpp"

#include <algorithm>
#include <numeric>

#include "core/chain.hpp"
#include "core/resources.hpp"

namespace refrain {
namespace {

struct Claims {
  Shares least;
  std::vector<double> weights;

  [[nodiscard]] uint64_t total() const {
    return std::accumulate(least.begin(), least.end(), (least.size() - 1) * chain_link_memory);
  }

  // Each stage gets the least that it needs, and a part of the rest.
  [[nodiscard]] Shares divide(uint64_t memory) const {
    const auto spare = static_cast<double>(std::min(memory - total(), max_content_size));
    const double total_weight = std::accumulate(weights.begin(), weights.end(), 0.0);
    Shares shares = least;
    for (size_t i = 0; i < shares.size(); ++i) {
      if (weights[i] > 0) shares[i] += static_cast<uint64_t>(spare * (weights[i] / total_weight));
    }
    return shares;
  }
};

// Without a size, the weights follow what the stages would need for a large input.
Claims claims_of(std::span<const PipelineStage> stages, Direction direction, uint64_t size) {
  Claims claims;
  for (const PipelineStage& stage : stages) {
    claims.least.push_back(std::min(stage.stream().memory(direction, size), max_content_size / 2));
    claims.weights.push_back(
        static_cast<double>(stage.stream().memory(direction, size > 0 ? size : GiB) + (16 * MiB)));
  }
  return claims;
}

void require_least(std::span<const PipelineStage> stages, Direction direction, const Context& context,
                   const Claims& claims) {
  const PipelineStage& largest =
      stages[static_cast<size_t>(std::ranges::max_element(claims.least) - claims.least.begin())];
  if (direction == Direction::encode) {
    require_memory(context, claims.total(),
                   stages.size() == 1 ? largest.name() : "the pipeline with " + largest.name(),
                   largest.module().ways_to_save_memory());
  } else {
    require_memory(context, claims.total(), "decoding " + largest.name());
  }
}

}  // namespace

MemoryShares share_memory(std::span<const PipelineStage> stages, Direction direction, const Context& context,
                          uint64_t size) {
  Claims claims = claims_of(stages, direction, size);
  require_least(stages, direction, context, claims);
  const Shares by_size = claims.divide(context.memory);
  if (direction == Direction::decode || size == 0) return {.safe = by_size};

  const Shares on_pipe = claims_of(stages, direction, 0).divide(context.memory);
  bool like_pipe = true;
  for (size_t i = 0; i < stages.size(); ++i) {
    if (stages[i].appetite() == 0) continue;
    uint64_t& least = claims.least[i];
    const bool ample = std::min(by_size[i], on_pipe[i]) >= least + stages[i].appetite();
    // A share can be raised to the least without a trace, unless an argument would get some of it.
    if (on_pipe[i] < least && stages[i].has_elastic_argument()) like_pipe = false;
    least = ample ? by_size[i] : std::max(least, on_pipe[i]);
    claims.weights[i] = 0;
  }
  if (like_pipe && claims.total() <= context.memory) return {.safe = claims.divide(context.memory)};
  return {.safe = by_size, .preferred = on_pipe};
}

}  // namespace refrain
