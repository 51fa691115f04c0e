#pragma once

#include <memory>
#include <string>
#include <vector>

#include "pipeline/expansion_guard.hpp"
#include "pipeline/spec.hpp"
#include "refrain/compressor.hpp"

namespace refrain {

/// A compressor of either interface, usable as a stream.
class PipelineStage {
 public:
  PipelineStage(const Term& term, Direction direction, ExpansionGuard* guard = nullptr);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Stage& module() const { return *module_; }
  [[nodiscard]] const Compressor& stream() const { return adapter_ ? *adapter_ : *module_->as_stream(); }
  /// The module, if it takes `size` bytes as a single block.
  [[nodiscard]] const BlockCompressor* as_block(uint64_t size) const {
    const BlockCompressor* const blocks = module_->as_blocks();
    return blocks != nullptr && size <= blocks->block_size() ? blocks : nullptr;
  }

 private:
  std::string name_;
  std::unique_ptr<Stage> module_;
  std::unique_ptr<Compressor> adapter_;
};

std::vector<PipelineStage> make_stages(const Spec& resolved, Direction direction,
                                       ExpansionGuard* guard = nullptr);

}  // namespace refrain
