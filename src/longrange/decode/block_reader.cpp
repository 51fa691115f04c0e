#include "longrange/decode/block_reader.hpp"

#include <numeric>

#include "runtime/resources.hpp"
#include "runtime/work_part.hpp"

namespace refrain::longrange {
namespace {

// With this and the ring, the default level stays within 256 MiB on any number of cores.
constexpr uint64_t blocks_ahead_memory = 48 * MiB;

}  // namespace

Block decode_block(const BlockCodec& codec, Bytes body, const FrameHeader& frame, Placement placement,
                   uint64_t offset, const Context& context) {
  const BlockLayout layout = codec.layout(body, frame, placement);
  const uint64_t start = placement.start - placement.origin;
  Block block{.position = start + offset, .span = frame.plain_size};
  parallel_for(context, 2, [&](size_t part) {
    if (part == 0) {
      const WorkPart literals(context, layout.literal_count);
      block.literals =
          codec.decode_literals(body.subspan(layout.literals_offset), layout, literals.context());
    } else {
      codec.decode_copies(body.first(layout.filters_offset).subspan(layout.copies_offset), layout, block,
                          context);
      codec.decode_filters(body.first(layout.literals_offset).subspan(layout.filters_offset), layout, start,
                           block);
    }
  });
  block.shift(placement.origin);
  return block;
}

BlockReader::BlockReader(const BlockCodec& codec, Source& in, Placement placement, const Context& context)
    : codec_(codec),
      frames_(in, max_block_span),
      placement_(placement),
      context_(context),
      ahead_(std::min(context.memory, std::max(blocks_ahead_memory, 2 * codec.largest_decoding_memory()))),
      jobs_(context.with_memory(ahead_)) {}

std::optional<BlockReader::Encoded> BlockReader::read() {
  const auto frame = frames_.next();
  if (!frame) return std::nullopt;
  if (placement_.start + offset_ + frame->plain_size > max_content_size)
    throw_corrupt("the content has an impossible size");
  require_memory(context_, frame->encoded_size, "decoding a block");
  Buffer body = frames_.body(*frame);
  const BlockLayout layout = codec_.layout(body.bytes(), *frame, placement_);
  const uint64_t memory = codec_.decoding_memory(layout, *frame);
  require_memory(context_, memory, "decoding a block");
  announce_work(context_, frame->plain_size, layout.literal_count);
  return Encoded{.frame = *frame,
                 .body = std::move(body),
                 .memory = memory,
                 .decoded_memory = layout.literal_count + (layout.copy_count * sizeof(Copy))};
}

void BlockReader::submit(Encoded encoded) {
  // What each block may use beyond its estimate.
  const uint64_t leeway = (context_.memory - (context_.threads > 1 ? ahead_ : 0)) / jobs_.max_jobs();
  const uint64_t memory = encoded.memory;
  const uint64_t offset = std::exchange(offset_, offset_ + encoded.frame.plain_size);
  decoded_memory_.push_back(encoded.decoded_memory);
  jobs_.submit(memory, [this, offset, encoded = std::move(encoded),
                        inner = context_.with_memory(std::min(memory + leeway, context_.memory))] {
    return decode_block(codec_, encoded.body.bytes(), encoded.frame, placement_, offset, inner);
  });
}

std::optional<Block> BlockReader::next() {
  while (!ended_) {
    try {
      if (!waiting_) waiting_ = read();
    } catch (const Error& error) {
      if (error.code() != ErrorCode::corrupt) throw;
      damage_ = std::current_exception();
    }
    ended_ = !waiting_;
    if (!waiting_ || !jobs_.has_room(waiting_->memory)) break;
    submit(std::move(*waiting_));
    waiting_.reset();
  }
  if (!jobs_.empty()) {
    decoded_memory_.pop_front();
    return jobs_.take();
  }
  if (damage_) std::rethrow_exception(damage_);
  return std::nullopt;
}

uint64_t BlockReader::pause() {
  jobs_.finish_all();
  return std::accumulate(decoded_memory_.begin(), decoded_memory_.end(),
                         waiting_ ? waiting_->body.size() : 0);
}

}  // namespace refrain::longrange
