#pragma once

#include <memory>
#include <vector>

#include "pipeline/pipeline_stage.hpp"

namespace refrain {

/// The stages of a resolved spec, with the memory and the reference shared out among them.
class Pipeline {
 public:
  /// Refuses at once what cannot fit. `size` is that of the plain input, or 0 if it is not known.
  Pipeline(const Spec& resolved, Direction direction, const Context& context, uint64_t size);

  [[nodiscard]] bool uses_reference() const;
  [[nodiscard]] bool writes_frames() const { return stages_.back().writes_frames(); }
  /// `reference` must outlive the pipeline.
  void set_reference(RandomSource& reference);
  /// Tells the last stage of them, if it cares. Call it after set_reference(). It also readies their lineage
  /// for this member, which starts at `output_offset` in `output`.
  void set_surroundings(Surroundings surroundings, RandomSource* output = nullptr,
                        uint64_t output_offset = 0);

  /// Encodes or decodes, as constructed.
  void run(Source& in, Sink& out) const;
  /// Decodes what is left of a payload; see pipeline/salvage.hpp. The content is at most `max_size` bytes.
  bool salvage(const Remains& payload, SalvageSink& out, uint64_t max_size) const;
  /// Random access to the plain bytes, or null if a stage has none. It must not outlive the pipeline.
  [[nodiscard]] std::unique_ptr<RandomSource> open(RandomSource& encoded) const;

 private:
  Direction direction_;
  bool has_reference_ = false;
  bool copies_from_earlier_ = false;
  std::unique_ptr<ExpansionGuard> guard_;
  std::vector<PipelineStage> stages_;
  std::vector<Context> contexts_;
  Surroundings surroundings_;
  // The forms that the stages have given the reference.
  std::vector<std::unique_ptr<RandomSource>> references_;
};

}  // namespace refrain
