#include "pipeline/pipeline_stage.hpp"

#include "pipeline/block_stream.hpp"
#include "pipeline/instantiate.hpp"
#include "pipeline/salvage.hpp"

namespace refrain {

PipelineStage::PipelineStage(const Term& term, Direction direction, ExpansionGuard* guard)
    : name_(term.name), declared_(instantiate_stage(term, direction, guard)) {
  if (can().stream == nullptr && can().blocks == nullptr) {
    throw Error(direction == Direction::encode ? ErrorCode::misuse : ErrorCode::corrupt,
                "'" + name_ + "' cannot be a stage of a pipeline or an argument; it must be the whole spec");
  }
  if (can().blocks != nullptr) adapter_ = stream_in_blocks(can(), name_);
}

const Stage& PipelineStage::module() const {
  if (can().blocks != nullptr) return *can().blocks;
  return *can().stream;
}

bool PipelineStage::writes_frames() const {
  return can().blocks != nullptr ? can().blocks->block_size() != BlockCompressor::whole_input
                                 : can().writes_frames;
}

bool PipelineStage::salvage(const Remains& encoded, SalvageSink& out, const Context& context) const {
  if (can().salvage) return can().salvage(encoded, out, context);
  if (!encoded.is_whole() && can().blocks != nullptr && writes_frames())
    return salvage_blocks(*can().blocks, encoded, out, context);
  return salvage_start(stream(), encoded, out, context);
}

std::vector<PipelineStage> make_stages(const Spec& resolved, Direction direction, ExpansionGuard* guard) {
  std::vector<PipelineStage> stages;
  stages.reserve(resolved.size());
  for (const Term& term : resolved) stages.emplace_back(term, direction, guard);
  return stages;
}

}  // namespace refrain
