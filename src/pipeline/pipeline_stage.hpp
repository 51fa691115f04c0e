#pragma once

#include <memory>
#include <string>
#include <vector>

#include "pipeline/capabilities.hpp"
#include "pipeline/expansion_guard.hpp"
#include "pipeline/spec.hpp"

namespace refrain {

/// A compressor of either interface, usable as a stream.
class PipelineStage {
 public:
  PipelineStage(const Term& term, Direction direction, ExpansionGuard* guard = nullptr);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Capabilities& can() const { return declared_.capabilities; }
  [[nodiscard]] const Stage& module() const;
  [[nodiscard]] const Compressor& stream() const { return adapter_ ? *adapter_ : *can().stream; }
  /// The module, if it takes `size` bytes as a single block.
  [[nodiscard]] const BlockCompressor* as_block(uint64_t size) const {
    return can().blocks != nullptr && size <= can().blocks->block_size() ? can().blocks : nullptr;
  }
  [[nodiscard]] bool writes_frames() const;
  /// See pipeline/salvage.hpp.
  bool salvage(const Remains& encoded, SalvageSink& out, const Context& context) const;

 private:
  std::string name_;
  DeclaredStage declared_;
  std::unique_ptr<Compressor> adapter_;
};

std::vector<PipelineStage> make_stages(const Spec& resolved, Direction direction,
                                       ExpansionGuard* guard = nullptr);

}  // namespace refrain
