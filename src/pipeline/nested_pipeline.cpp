#include "pipeline/nested_pipeline.hpp"

#include <algorithm>

#include "io/byte_reader.hpp"
#include "io/streams.hpp"
#include "runtime/resources.hpp"
#include "runtime/work_part.hpp"

namespace refrain {
namespace {

// For the progress bar: the last stage is the one that codes, and takes longer than a transform before it.
constexpr uint64_t last_stage_weight = 3;

uint64_t stage_memory(const PipelineStage& stage, Direction direction, uint64_t size) {
  const BlockCompressor* const block = stage.as_block(size);
  return block != nullptr ? block->memory(direction, size) : stage.stream().memory(direction, size);
}

void encode_stage(const PipelineStage& stage, Bytes plain, Sink& out, const Context& context) {
  if (plain.empty()) return;
  const Phase phase(context, stage.name());
  if (const BlockCompressor* const block = stage.as_block(plain.size())) {
    block->encode_block(plain, out, context);
  } else {
    MemorySource in(plain);
    stage.stream().encode(in, out, context);
  }
}

void decode_stage(const PipelineStage& stage, Bytes encoded, MutableBytes plain, uint64_t wanted,
                  const Context& context) {
  if (plain.empty()) {
    Cursor(encoded).expect_end();
    return;
  }
  const Phase phase(context, stage.name());
  const BlockCompressor* const block = stage.as_block(plain.size());
  if (block != nullptr && wanted < plain.size()) {
    block->decode_prefix(encoded, plain, wanted, context);
  } else if (block != nullptr) {
    block->decode_block(encoded, plain, context);
  } else {
    MemorySource in(encoded);
    FixedSink out(plain);
    stage.stream().decode(in, out, context);
    out.expect_full();
  }
}

}  // namespace

uint64_t NestedPipeline::memory(Direction direction, uint64_t size) const {
  // What one stage hands to the next is taken to be a little larger than the input.
  const uint64_t between = stages_.size() > 1 ? size + (size / 16) + (4 * KiB) : 0;
  uint64_t largest = 0;
  for (const PipelineStage& stage : stages_) {
    largest = std::max(largest, stage_memory(stage, direction, std::max(size, between)));
  }
  return largest + (std::min<size_t>(stages_.size() - 1, 2) * between);
}

void NestedPipeline::encode_block(Bytes plain, Sink& out, const Context& context) const {
  const uint64_t size = plain.size();
  const WorkPart whole(context, (stages_.size() - 1 + last_stage_weight) * size, size);
  Buffer held;
  for (const PipelineStage& stage : std::span(stages_).first(stages_.size() - 1)) {
    Buffer next;
    encode_stage(stage, plain, next, WorkPart(whole.context(), plain.size(), size).context());
    write_varint(out, next.size());
    held = std::move(next);
    plain = held.bytes();
  }
  encode_stage(stages_.back(), plain, out,
               WorkPart(whole.context(), plain.size(), last_stage_weight * size).context());
}

void NestedPipeline::decode_block(Bytes encoded, MutableBytes plain, const Context& context) const {
  decode_prefix(encoded, plain, plain.size(), context);
}

void NestedPipeline::decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                                   const Context& context) const {
  Cursor header(encoded);
  std::vector<uint64_t> sizes{plain.size()};
  while (sizes.size() < stages_.size()) sizes.push_back(header.varint(max_content_size));
  encoded = header.rest();
  const WorkPart whole(context, (stages_.size() - 1 + last_stage_weight) * plain.size(), plain.size());
  const auto part_for = [&](size_t stage, uint64_t held) {
    return WorkPart(whole.context().with_memory(context.memory - held), sizes[stage],
                    (stage + 1 == stages_.size() ? last_stage_weight : 1) * plain.size());
  };
  Buffer held;
  for (size_t i = stages_.size() - 1; i > 0; --i) {
    require_memory(context, held.size() + sizes[i] + stage_memory(stages_[i], Direction::decode, sizes[i]),
                   "decoding " + stages_[i].name());
    if (guard_ != nullptr) guard_->add_intermediate(sizes[i]);
    Buffer next(sizes[i]);
    decode_stage(stages_[i], encoded, next.bytes(), next.size(),
                 part_for(i, held.size() + sizes[i]).context());
    held = std::move(next);
    encoded = held.bytes();
  }
  decode_stage(stages_.front(), encoded, plain, wanted, part_for(0, held.size()).context());
}

}  // namespace refrain
