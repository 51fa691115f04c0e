#include "core/pipeline_stage.hpp"

#include "core/block_stream.hpp"
#include "core/instantiate.hpp"
#include "core/stage_roles.hpp"

namespace refrain {

PipelineStage::PipelineStage(const Term& term, Direction direction)
    : name_(term.name),
      module_(downcast<Stage>(instantiate(term, Kind::compressor, direction, &nested_appetite_))),
      blocks_(dynamic_cast<const BlockCompressor*>(module_.get())),
      stream_(dynamic_cast<const Compressor*>(module_.get())) {
  if (stream_ == nullptr && blocks_ == nullptr) {
    throw Error(direction == Direction::encode ? ErrorCode::misuse : ErrorCode::corrupt,
                "'" + name_ + "' cannot be a stage of a pipeline or an argument; it must be the whole spec");
  }
  if (blocks_ != nullptr) {
    adapter_ = stream_in_blocks(*blocks_, name_, appetite());
    stream_ = adapter_.get();
  }
}

uint64_t PipelineStage::appetite() const { return appetite_of(*module_) + nested_appetite_; }

std::vector<PipelineStage> make_stages(const Spec& resolved, Direction direction) {
  std::vector<PipelineStage> stages;
  stages.reserve(resolved.size());
  for (const Term& term : resolved) stages.emplace_back(term, direction);
  return stages;
}

}  // namespace refrain
