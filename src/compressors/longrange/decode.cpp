// The calling thread carries out the copies. Meanwhile one task hashes and writes the previous chunk,
// and the others decode the coming blocks.
#include "compressors/longrange/decode.hpp"

#include <bit>

#include "compressors/longrange/history.hpp"
#include "core/parallel.hpp"
#include "core/resources.hpp"
#include "simd/complement.hpp"

namespace refrain::longrange {
namespace {

// With these two the default level stays within 256 MiB on any number of cores.
constexpr uint64_t max_decoding_ring = 128 * MiB;
constexpr uint64_t blocks_ahead_memory = 48 * MiB;

class Executor {
 public:
  Executor(uint64_t ring_size, Sink& out, const Context& context)
      : out_(out),
        context_(context),
        history_(ring_size, context.reference, out.replay()),
        position_(history_.start()),
        room_(history_.chunk(0)),
        writing_(context) {}

  [[nodiscard]] uint64_t start() const { return history_.start(); }

  void execute(const Block& block) {
    const Phase phase(context_, "copy");
    Bytes literals = block.literals.bytes();
    for (const Copy& copy : block.copies) {
      put(literals.first(copy.literals));
      literals = literals.subspan(copy.literals);
      if (copy.reverse) {
        copy_reversed(copy.source, copy.length);
      } else {
        copy_forward(position_ - copy.source, copy.length);
      }
    }
    put(literals);
  }

  void finish() {
    writing_.wait();
    out_.write(history_.chunk(number_).first(History::chunk_size - room_.size()));
  }

 private:
  void put(Bytes bytes) {
    while (!bytes.empty()) {
      const size_t count = std::min(bytes.size(), room_.size());
      copy_bytes(bytes.first(count), room_);
      bytes = bytes.subspan(count);
      advance(count);
    }
  }

  void copy_forward(uint64_t distance, uint64_t length) {
    const uint64_t begin = position_;
    const uint64_t end = begin + length;
    for (const uint64_t period = distance; position_ < end;) {
      const size_t count = std::min({end - position_, room_.size(), distance});
      history_.read(position_ - distance, room_.first(count));
      if (count == room_.size() || position_ + count == end)
        history_.note_copy(begin, position_ + count, period);
      advance(count);
      // A copy that overlaps its source is periodic, so any multiple of the distance serves once the
      // period has been repeated that often.
      if (count == distance && distance < 64 * KiB) distance *= 2;
    }
  }

  void copy_reversed(uint64_t source, uint64_t length) {
    while (length > 0) {
      const size_t count = std::min({length, room_.size(), scratch_.size()});
      length -= count;
      simd::reverse_complement(history_.view(source + length, MutableBytes(scratch_).first(count)),
                               room_.first(count));
      advance(count);
    }
  }

  void advance(size_t count) {
    position_ += count;
    room_ = room_.subspan(count);
    if (room_.empty()) next_chunk();
  }

  void next_chunk() {
    writing_.start([this, number = number_] {
      const Phase phase(context_, "write");
      out_.write(history_.chunk(number));
      history_.retire(number);
    });
    room_ = history_.chunk(++number_);
    history_.set_current(number_);
  }

  Sink& out_;
  const Context& context_;
  History history_;
  uint64_t position_;
  uint64_t number_ = 0;
  // What is left of the current chunk; never empty.
  MutableBytes room_;
  std::array<uint8_t, 4 * KiB> scratch_{};
  Background writing_;
};

}  // namespace

uint64_t least_decoding_memory(const BlockCodec& codec, uint64_t size) {
  const uint64_t literals = std::min(size, codec.max_literals());
  return History::memory(History::min_ring_size) + codec.memory(Direction::decode, literals, literals / 32);
}

void decode(const BlockCodec& codec, Source& in, Sink& out, const Context& context) {
  const uint64_t largest_block = codec.memory(Direction::decode, codec.max_literals(), codec.max_copies());
  const uint64_t spare =
      saturating_subtract(context.memory, History::memory(History::min_ring_size) + (2 * largest_block));
  const uint64_t wanted_ring = out.replay() != nullptr ? max_decoding_ring / 2 : max_decoding_ring;
  const uint64_t ring_size = std::bit_floor(std::min(History::min_ring_size + (spare / 3 * 2), wanted_ring));
  const Context blocks = context.with_memory(saturating_subtract(context.memory, History::memory(ring_size)));

  FrameReader frames(in, max_block_span);
  Executor executor(ring_size, out, context);
  const auto execute = [&](const Block& block) { executor.execute(block); };
  const uint64_t ahead = std::min(blocks.memory, std::max(blocks_ahead_memory, 2 * largest_block));
  OrderedJobs<Block> jobs(blocks.with_memory(ahead));
  // What each block may use beyond its estimate.
  const uint64_t leeway = (blocks.memory - (context.threads > 1 ? ahead : 0)) / jobs.max_jobs();
  uint64_t position = executor.start();
  while (const auto frame = frames.next()) {
    require_memory(blocks, frame->encoded_size, "decoding a block");
    Buffer body = frames.body(*frame);
    const BlockLayout layout = codec.layout(body.bytes(), *frame);
    const uint64_t memory = codec.memory(Direction::decode, layout.literal_count, layout.copy_count);
    require_memory(blocks, memory, "decoding a block");
    // The next block is started before the last is executed, so the workers do not wait.
    while (!jobs.has_room(memory)) execute(jobs.take());
    jobs.submit(memory, [&codec, layout, position, span = frame->plain_size, body = std::move(body),
                         inner = blocks.with_memory(std::min(memory + leeway, blocks.memory))] {
      Block block{.position = position, .span = span};
      const Bytes bytes = body.bytes();
      parallel_for(inner, 2, [&](size_t part) {
        if (part == 0) {
          block.literals = codec.decode_literals(bytes.subspan(layout.literals_offset), layout, inner);
        } else {
          codec.decode_copies(bytes.first(layout.literals_offset).subspan(layout.copies_offset), layout,
                              block, inner);
        }
      });
      return block;
    });
    position += frame->plain_size;
    if (position > max_content_size) throw_corrupt("the content has an impossible size");
  }
  jobs.drain(execute);
  executor.finish();
}

}  // namespace refrain::longrange
