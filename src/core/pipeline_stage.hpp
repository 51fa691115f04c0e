#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/spec.hpp"
#include "refrain/compressor.hpp"

namespace refrain {

/// A compressor of either interface, usable as a stream.
class PipelineStage {
 public:
  PipelineStage(const Term& term, Direction direction);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Stage& module() const { return *module_; }
  [[nodiscard]] const Compressor& stream() const { return *stream_; }
  /// The module, if it takes `size` bytes as a single block.
  [[nodiscard]] const BlockCompressor* as_block(uint64_t size) const {
    return blocks_ != nullptr && size <= blocks_->block_size() ? blocks_ : nullptr;
  }
  /// See Elastic. It includes that of the module's arguments.
  [[nodiscard]] uint64_t appetite() const;
  [[nodiscard]] bool has_elastic_argument() const { return nested_appetite_ > 0; }

 private:
  std::string name_;
  uint64_t nested_appetite_ = 0;
  std::unique_ptr<Stage> module_;
  const BlockCompressor* blocks_ = nullptr;
  std::unique_ptr<Compressor> adapter_;
  const Compressor* stream_ = nullptr;
};

std::vector<PipelineStage> make_stages(const Spec& resolved, Direction direction);

}  // namespace refrain
