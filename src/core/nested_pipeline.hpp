#pragma once

#include <vector>

#include "core/pipeline_stage.hpp"
#include "core/stage_roles.hpp"

namespace refrain {

/// A pipeline given as an argument. It works from buffer to buffer, one stage after the other, on
/// input of any size, 0 included.
class NestedPipeline final : public BlockCompressor, public Elastic, public PrefixDecoder {
 public:
  NestedPipeline(const Spec& resolved, Direction direction) : stages_(make_stages(resolved, direction)) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override;
  [[nodiscard]] uint64_t appetite() const override;
  [[nodiscard]] uint64_t block_size() const override { return whole_input; }
  void encode_block(Bytes plain, Sink& out, const Context& context) const override;
  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override;
  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& context) const override;

 private:
  std::vector<PipelineStage> stages_;
};

}  // namespace refrain
