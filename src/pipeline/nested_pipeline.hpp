#pragma once

#include <vector>

#include "pipeline/pipeline_stage.hpp"

namespace refrain {

/// A pipeline given as an argument. It works from buffer to buffer, one stage after the other, on
/// input of any size, 0 included.
class NestedPipeline final : public BlockCompressor {
 public:
  NestedPipeline(const Spec& resolved, Direction direction, ExpansionGuard* guard)
      : stages_(make_stages(resolved, direction, guard)), guard_(guard) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override;
  [[nodiscard]] uint64_t block_size() const override { return whole_input; }
  void encode_block(Bytes plain, Sink& out, const Context& context) const override;
  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override;
  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& context) const override;

 private:
  std::vector<PipelineStage> stages_;
  ExpansionGuard* guard_;
};

}  // namespace refrain
