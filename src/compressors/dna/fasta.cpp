// Line breaks, headers and case hide nearly all repeats in FASTA. This stage moves them to the front
// of each block, and leaves the bases in one piece for the stages after it.
#include "compressors/dna/fasta_parts.hpp"
#include "compressors/dna/letters.hpp"
#include "compressors/sized_blocks.hpp"
#include "io/streams.hpp"

namespace refrain::dna {
namespace {

class Fasta final : public BlockCompressor {
 public:
  explicit Fasta(const Arguments& arguments) : block_size_(arguments.integer("block")) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return (direction == Direction::encode ? 3 : 1) * size;
  }
  [[nodiscard]] uint64_t block_size() const override { return block_size_; }

  void encode_block(Bytes plain, Sink& out, const Context& /*context*/) const override {
    const auto split = split_fasta(plain);
    out.write(split ? split->side.bytes() : Bytes(&stored_fasta_block, 1));
    out.write(split ? split->bases.bytes() : plain);
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& /*context*/) const override {
    join_fasta(encoded, plain);
  }

  bool translate_reference(Source& reference, Sink& out) const override {
    bool in_header = false;
    Buffer bases;
    for_each_piece(reference, 256 * KiB, [&](Bytes piece) {
      bases.clear();
      append_bases(piece, false, in_header, bases);
      out.write(bases.bytes());
    });
    return true;
  }

 private:
  uint64_t block_size_;
};

}  // namespace
}  // namespace refrain::dna

REFRAIN_MODULE(compressor, fasta) {
  using namespace refrain;
  return {.summary = "Separates the layout, headers, case and rare symbols of FASTA from its bases",
          .parameters = {block_parameter("1M", 64 * MiB)},
          .examples = {"fasta(block=1K)"},
          .create = construct<dna::Fasta>};
}
