#pragma once

#include <memory>

#include "compressors/mix2/decision_tree.hpp"
#include "refrain/context.hpp"

namespace refrain::mix2 {

/// Codes the parts of one block. Each call makes a model of its own, so calls can run in parallel.
class PartCoder {
 public:
  /// For one call on `size` bytes.
  static uint64_t memory(uint64_t size);

  /// See model.hpp for lanes.
  PartCoder(DataKind kind, const ByteLevels& levels, bool two_lanes)
      : kind_(kind), tree_(std::make_unique<DecisionTree>(levels, kind)), two_lanes_(two_lanes) {}

  void encode(Bytes plain, Sink& out, const Context& context) const;
  /// Decodes at least the first `wanted` bytes.
  void decode(Bytes encoded, MutableBytes plain, size_t wanted, const Context& context) const;

 private:
  void code(auto text, auto& coder, size_t wanted, const Context& context) const;

  DataKind kind_;
  std::unique_ptr<DecisionTree> tree_;
  bool two_lanes_;
};

}  // namespace refrain::mix2
