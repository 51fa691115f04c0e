#include "pipeline/pipeline_stage.hpp"

#include "pipeline/block_stream.hpp"
#include "pipeline/instantiate.hpp"

namespace refrain {

PipelineStage::PipelineStage(const Term& term, Direction direction, ExpansionGuard* guard)
    : name_(term.name), module_(instantiate_as<Stage>(term, Kind::compressor, direction, guard)) {
  if (const BlockCompressor* const blocks = module_->as_blocks()) {
    adapter_ = stream_in_blocks(*blocks, name_);
  } else if (module_->as_stream() == nullptr) {
    throw Error(direction == Direction::encode ? ErrorCode::misuse : ErrorCode::corrupt,
                "'" + name_ + "' cannot be a stage of a pipeline or an argument; it must be the whole spec");
  }
}

std::vector<PipelineStage> make_stages(const Spec& resolved, Direction direction, ExpansionGuard* guard) {
  std::vector<PipelineStage> stages;
  stages.reserve(resolved.size());
  for (const Term& term : resolved) stages.emplace_back(term, direction, guard);
  return stages;
}

}  // namespace refrain
