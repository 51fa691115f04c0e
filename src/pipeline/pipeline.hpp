#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "pipeline/pipeline_stage.hpp"

namespace refrain {

/// What the last stages of the members so far have kept, by the name of their module.
using CarriedStates = std::map<std::string, std::unique_ptr<CarriedState>>;

/// The stages of a resolved spec, with the memory and the reference shared out among them.
class Pipeline {
 public:
  /// Refuses at once what cannot fit. `size` is that of the plain input, or 0 if it is not known.
  Pipeline(const Spec& resolved, Direction direction, const Context& context, uint64_t size);

  [[nodiscard]] bool uses_reference() const;
  [[nodiscard]] bool writes_frames() const { return stages_.back().stream().writes_frames(); }
  /// `reference` must outlive the pipeline.
  void set_reference(RandomSource& reference);
  /// Tells the last stage of its member. member.plain is that of the whole pipeline. Call it after
  /// set_reference().
  void set_member(MemberContext member, CarriedStates* carried = nullptr);

  /// Encodes or decodes, as constructed.
  void run(Source& in, Sink& out) const;
  /// Decodes what is left of a payload; see Compressor::salvage(). The content is at most `max_size` bytes.
  bool salvage(const DamagedStream& payload, SalvageSink& out, uint64_t max_size) const;
  /// Random access to the plain bytes for any number of threads, or null if a stage has none. It must not
  /// outlive the pipeline.
  [[nodiscard]] std::unique_ptr<RandomSource> open(RandomSource& encoded, BlockCache& cache) const;

 private:
  [[nodiscard]] Context context_of(size_t stage, const MemberContext& member) const;
  [[nodiscard]] MemberContext member_of_last_stage() const;

  Direction direction_;
  bool has_reference_ = false;
  std::unique_ptr<ExpansionGuard> guard_;
  std::vector<PipelineStage> stages_;
  std::vector<Context> contexts_;
  MemberContext member_;
  // The forms that the stages have given the reference.
  std::vector<std::unique_ptr<RandomSource>> references_;
};

}  // namespace refrain
