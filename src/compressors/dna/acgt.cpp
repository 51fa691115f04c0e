// Packs runs of bases four to a byte. Everything else, and where the runs lie, is kept apart.
#include <array>

#include "compressors/dna/letters.hpp"
#include "compressors/sized_blocks.hpp"
#include "io/byte_reader.hpp"
#include "io/streams.hpp"
#include "runtime/work_part.hpp"

namespace refrain::dna {
namespace {

// Shorter runs cost more to mark than packing saves.
constexpr size_t min_packed_run = 16;

// Bits 1 and 2 of the letters are 0 to 3 in this order.
constexpr std::string_view packed_letters = "ACTG";

Buffer pack_bases(Buffer bases) {
  while (bases.size() % 4 != 0) bases.push_back('A');
  Buffer packed(bases.size() / 4);
  const Bytes in = bases.bytes();
  const MutableBytes out = packed.bytes();
  for (size_t i = 0; i < out.size(); ++i) {
    // The product gathers the four 2-bit fields in its top byte, the first base lowest.
    out[i] = static_cast<uint8_t>((((load<uint32_t>(in, 4 * i) >> 1) & 0x03030303) * 0x01041040) >> 24);
  }
  return packed;
}

Buffer unpack_bases(Bytes packed) {
  static constexpr auto quartets = [] {
    std::array<uint32_t, 256> table{};
    for (unsigned byte = 0; byte < table.size(); ++byte) {
      for (unsigned i = 0; i < 4; ++i)
        table[byte] |= static_cast<uint32_t>(packed_letters[(byte >> (2 * i)) & 3]) << (8 * i);
    }
    return table;
  }();
  Buffer bases(4 * packed.size());
  const MutableBytes out = bases.bytes();
  for (size_t i = 0; i < packed.size(); ++i) store(out, 4 * i, quartets[packed[i]]);
  return bases;
}

// Each byte that is coded stands for four bases.
WorkPart packed_work(const Context& context, size_t bases) { return {context, bases / 4, bases}; }

class Acgt final : public BlockCompressor {
 public:
  explicit Acgt(const Arguments& arguments)
      : packed_(arguments.module<BlockCompressor>("packed")),
        rest_(arguments.module<BlockCompressor>("rest")),
        block_size_(arguments.integer("block")) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return (2 * size) + std::max(packed_->memory(direction, size / 4), rest_->memory(direction, size));
  }
  [[nodiscard]] uint64_t block_size() const override { return block_size_; }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    Buffer bases;
    bases.reserve(plain.size() + 3);
    // The length and bytes of what is no run, then the length of a run, in turn.
    Buffer rest;
    while (!plain.empty()) {
      size_t other = 0;
      size_t run = 0;
      while (other < plain.size() && (run = leading_bases(plain.subspan(other))) < min_packed_run) {
        other = std::min(other + std::exchange(run, 0) + 1, plain.size());
      }
      write_varint(rest, other);
      rest.write(plain.first(other));
      write_varint(rest, run);
      bases.write(plain.subspan(other, run));
      plain = plain.subspan(other + run);
    }
    write_part(*rest_, rest.bytes(), out, context);
    const WorkPart work = packed_work(context, bases.size());
    write_part(*packed_, pack_bases(std::move(bases)).bytes(), out, work.context());
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    Cursor in(encoded);
    const Buffer rest = read_part(*rest_, in, plain.size() + (2 * max_varint_size), context);
    const Buffer unpacked = unpack_bases(
        read_part(*packed_, in, divide_up(plain.size(), 4), packed_work(context, plain.size()).context())
            .bytes());
    in.expect_end();
    FixedSink out(plain);
    Cursor bases(unpacked.bytes());
    for (Cursor runs(rest.bytes()); !runs.at_end();) {
      out.write(runs.take(runs.varint()));
      out.write(bases.take(runs.varint()));
    }
    out.expect_full();
  }

 private:
  // A part that does not shrink is stored, so a base never costs more than two bits.
  static void write_part(const BlockCompressor& pipeline, Bytes part, Sink& out, const Context& context) {
    Buffer encoded;
    pipeline.encode_block(part, encoded, context);
    const Bytes kept = encoded.size() < part.size() ? encoded.bytes() : part;
    write_varint(out, part.size());
    write_varint(out, kept.size());
    out.write(kept);
  }

  static Buffer read_part(const BlockCompressor& pipeline, Cursor& in, uint64_t max_size,
                          const Context& context) {
    Buffer part(in.varint(max_size));
    const Bytes kept = in.take(in.varint(part.size()));
    if (kept.size() == part.size()) {
      copy_bytes(kept, part.bytes());
    } else {
      pipeline.decode_block(kept, part.bytes(), context);
    }
    return part;
  }

  std::unique_ptr<BlockCompressor> packed_;
  std::unique_ptr<BlockCompressor> rest_;
  uint64_t block_size_;
};

}  // namespace
}  // namespace refrain::dna

REFRAIN_MODULE(compressor, acgt) {
  using namespace refrain;
  return {.summary = "Packs runs of A, C, G and T into two bits a base",
          .parameters = {{"packed", Kind::compressor, "zstd(1)", "compresses the packed bases"},
                         {"rest", Kind::compressor, "zstd", "compresses all other bytes"},
                         block_parameter("16M", 256 * MiB)},
          .create = construct<dna::Acgt>};
}
