#include "pipeline/block_stream.hpp"

#include <algorithm>
#include <utility>

#include "io/streams.hpp"
#include "pipeline/block_frames.hpp"
#include "pipeline/salvage.hpp"
#include "runtime/block_cache.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "runtime/work_part.hpp"

namespace refrain {
namespace {

// A block's plain and encoded forms are both in memory. Until the encoded size is known it is taken
// to be the plain size.
uint64_t block_memory(const BlockCompressor& blocks, Direction direction, FrameHeader sizes) {
  return sizes.plain_size + sizes.encoded_size + blocks.memory(direction, sizes.plain_size);
}

// Decodes blocks in parallel, and passes them on in order.
class BlockDecoder {
 public:
  using Use = std::function<void(Buffer)>;

  BlockDecoder(const BlockCompressor& blocks, const Context& context, Use use)
      : blocks_(blocks), context_(context), use_(std::move(use)), jobs_(context) {}

  // Call it before the body is read. Returns the memory for add().
  uint64_t make_room(const FrameHeader& header) {
    const uint64_t memory = block_memory(blocks_, Direction::decode, header);
    require_memory(context_, memory, "decoding a block");
    // A crafted block may use all that it is allowed, so that is what counts, not the estimate.
    const uint64_t share = std::max(memory, context_.memory / jobs_.max_jobs());
    jobs_.make_room(share, use_);
    return share;
  }

  void add(const FrameHeader& header, uint64_t share, Buffer body) {
    const Context inner = context_.with_memory(share - header.plain_size - header.encoded_size);
    announce_work(context_, header.plain_size, header.plain_size);
    jobs_.submit(share, [this, inner, size = header.plain_size, body = std::move(body)] {
      Buffer plain(size);
      blocks_.decode_block(body.bytes(), plain.bytes(), WorkPart(inner, size).context());
      return plain;
    });
  }
  void finish() { jobs_.drain(use_); }

 private:
  const BlockCompressor& blocks_;
  Context context_;
  Use use_;
  OrderedJobs<Buffer> jobs_;
};

class FramedReader final : public RandomSource {
 public:
  FramedReader(const BlockCompressor& blocks, RandomSource& encoded, const Context& context)
      : blocks_(blocks),
        encoded_(encoded),
        context_(context),
        index_(encoded, blocks.block_size(), context.memory),
        decoded_(context.cache) {}

  [[nodiscard]] uint64_t size() const override { return index_.plain_size(); }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  void read_at(uint64_t offset, MutableBytes out) override { try_read_at(offset, out, unlimited); }

  bool try_read_at(uint64_t offset, MutableBytes out, uint64_t effort) override {
    if (out.empty()) return true;
    std::deque<size_t> in_flight;
    BlockDecoder decoder(blocks_, context_, [&](Buffer plain) {
      const Frame& frame = index_[in_flight.front()];
      copy_overlap(plain.bytes(), frame.plain_offset, out, offset);
      decoded_.add(in_flight.front(), frame.plain_size, std::make_shared<Buffer>(std::move(plain)));
      in_flight.pop_front();
    });
    for (size_t number = index_.find(offset); number <= index_.find(offset + out.size() - 1); ++number) {
      const Frame& frame = index_[number];
      if (const auto plain = decoded_.find(number, frame.plain_size)) {
        copy_overlap(plain->bytes(), frame.plain_offset, out, offset);
        continue;
      }
      const uint64_t share = decoder.make_room(frame);
      Buffer body(frame.encoded_size);
      if (!body.empty() && !encoded_.try_read_at(frame.encoded_offset, body.bytes(), effort)) return false;
      in_flight.push_back(number);
      decoder.add(frame, share, std::move(body));
    }
    decoder.finish();
    return true;
  }

 private:
  const BlockCompressor& blocks_;
  RandomSource& encoded_;
  Context context_;
  FrameIndex index_;
  CachedBlocks<Buffer> decoded_;
};

class FramedStream final : public Compressor {
 public:
  FramedStream(const BlockCompressor& blocks, std::string name) : blocks_(blocks), name_(std::move(name)) {}

  [[nodiscard]] bool writes_frames() const override { return true; }
  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    size = std::min(size, blocks_.block_size());
    return block_memory(blocks_, direction, {.plain_size = size, .encoded_size = size});
  }

  void encode(Source& in, Sink& out, const Context& context) const override {
    FrameWriter frames(out);
    if (blocks_.cut_blocks(in, frames, context)) {
      frames.finish();
      return;
    }
    const auto write = [&](const EncodedBlock& block) { frames.write(block); };
    const uint64_t block_size = blocks_.block_size();
    const uint64_t expected = std::min(block_size, in.size_hint().value_or(unlimited));
    OrderedJobs<EncodedBlock> jobs(context);
    for (bool full = true; full;) {
      jobs.make_room(memory(Direction::encode, expected), write);
      Buffer plain = read_block(in, expected, context);
      full = plain.size() == block_size;
      if (plain.empty()) break;
      const uint64_t needed = memory(Direction::encode, plain.size());
      const Context inner =
          context.with_memory(std::max(needed, context.memory / context.threads) - (2 * plain.size()));
      jobs.submit(needed, [this, inner, plain = std::move(plain)] {
        EncodedBlock block{.plain_size = plain.size(), .bytes = {}};
        blocks_.encode_block(plain.bytes(), block.bytes, WorkPart(inner, plain.size()).context());
        return block;
      });
    }
    jobs.drain(write);
    frames.finish();
  }

  void decode(Source& in, Sink& out, const Context& context) const override {
    BlockDecoder decoder(blocks_, context, [&](const Buffer& plain) { out.write(plain.bytes()); });
    FrameReader frames(in, blocks_.block_size());
    // The blocks before a failure are still passed on.
    const auto read = [&](const auto& next) {
      try {
        return next();
      } catch (...) {
        decoder.finish();
        throw;
      }
    };
    while (const auto header = read([&] { return frames.next(); })) {
      const uint64_t share = decoder.make_room(*header);
      decoder.add(*header, share, read([&] { return frames.body(*header); }));
    }
    decoder.finish();
  }

  [[nodiscard]] std::unique_ptr<RandomSource> open(RandomSource& encoded,
                                                   const Context& context) const override {
    return std::make_unique<FramedReader>(blocks_, encoded, context);
  }

  std::optional<bool> salvage(const DamagedStream& encoded, SalvageSink& out,
                              const Context& context) const override {
    if (encoded.is_whole()) return std::nullopt;
    const FoundFrames found = find_frames(encoded, blocks_.block_size(), context.memory);
    BlockDecoder decoder(blocks_, context, [&](const Buffer& plain) { out.write(plain.bytes()); });
    uint64_t position = 0;
    for (const Frame& frame : found.intact) {
      if (frame.plain_offset > position) {
        decoder.finish();
        out.lose(frame.plain_offset - position);
      }
      const uint64_t share = decoder.make_room(frame);
      decoder.add(frame, share, read_range(*encoded.bytes, {frame.encoded_offset, frame.encoded_size}));
      position = frame.plain_offset + frame.plain_size;
    }
    decoder.finish();
    out.lose(found.plain_size - position);
    return found.size_known;
  }

 private:
  Buffer read_block(Source& in, uint64_t expected, const Context& context) const {
    Buffer plain;
    plain.reserve(std::min(expected, 16 * MiB));
    for (bool more = true; more && plain.size() < blocks_.block_size();) {
      const uint64_t step = std::min(4 * MiB, blocks_.block_size() - plain.size());
      const size_t got = plain.append_from(in, step);
      announce_work(context, got, got);
      more = got == step;
      require_memory(context, memory(Direction::encode, plain.size()), name_, blocks_.ways_to_save_memory());
    }
    return plain;
  }

  const BlockCompressor& blocks_;
  std::string name_;
};

// The size, then the one block. It has no frame, so the output need not be held in memory.
class WholeStream final : public Compressor {
 public:
  WholeStream(const BlockCompressor& blocks, std::string name) : blocks_(blocks), name_(std::move(name)) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return size + blocks_.memory(direction, size);
  }

  void encode(Source& in, Sink& out, const Context& context) const override {
    uint64_t announced = 0;
    const Buffer plain = read_whole(in, [&](uint64_t size) {
      const uint64_t more = saturating_subtract(size, announced);
      announce_work(context, more, more);
      announced += more;
      require_memory(context, memory(Direction::encode, size), name_, blocks_.ways_to_save_memory());
    });
    write_varint(out, plain.size());
    if (plain.empty()) return;
    const WorkPart part(context.with_memory(context.memory - plain.size()), plain.size());
    blocks_.encode_block(plain.bytes(), out, part.context());
  }

  void decode(Source& in, Sink& out, const Context& context) const override {
    ByteReader reader(in);
    const uint64_t size = reader.varint(max_content_size);
    const Buffer encoded = read_whole(reader, [&](uint64_t encoded_size) {
      require_memory(context, memory(Direction::decode, size) + encoded_size, "decoding " + name_);
    });
    if (size == 0) {
      Cursor(encoded.bytes()).expect_end();
      return;
    }
    Buffer plain(size);
    announce_work(context, size, size);
    blocks_.decode_block(
        encoded.bytes(), plain.bytes(),
        WorkPart(context.with_memory(context.memory - size - encoded.size()), size).context());
    out.write(plain.bytes());
  }

 private:
  const BlockCompressor& blocks_;
  std::string name_;
};

}  // namespace

std::unique_ptr<Compressor> stream_in_blocks(const BlockCompressor& blocks, std::string name) {
  if (blocks.block_size() == BlockCompressor::whole_input)
    return std::make_unique<WholeStream>(blocks, std::move(name));
  if (blocks.block_size() == 0 || blocks.block_size() > max_content_size) {
    throw Error(ErrorCode::misuse, "'" + name + "' has an impossible block size");
  }
  return std::make_unique<FramedStream>(blocks, std::move(name));
}

}  // namespace refrain
