// Hands bytes to a coder. Each block gets a coder of its own, so blocks run on all cores.
#include "compressors/sized_blocks.hpp"

namespace refrain {
namespace {

class Encode final : public SizedBlocks {
 public:
  explicit Encode(const Arguments& arguments)
      : SizedBlocks(arguments), coder_(arguments.module<Coder>("coder")) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return coder_->memory(direction, size);
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    const std::unique_ptr<Encoder> encoder = coder_->encoder(out);
    for (size_t start = 0; start < plain.size(); start += batch_size) {
      report_work(context, start > 0 ? batch_size : 0);
      encoder->write_bytes(0, plain.subspan(start, std::min(batch_size, plain.size() - start)));
    }
    encoder->finish();
  }
  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    MemorySource in(encoded);
    const std::unique_ptr<Decoder> decoder = coder_->decoder(in);
    for (size_t start = 0; start < plain.size(); start += batch_size) {
      report_work(context, start > 0 ? batch_size : 0);
      decoder->read_bytes(0, plain.subspan(start, std::min(batch_size, plain.size() - start)));
    }
  }

 private:
  // Part of the format. It bounds what a coder holds, and the time until a cancellation is seen.
  static constexpr size_t batch_size = MiB;

  std::unique_ptr<Coder> coder_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, encode) {
  using namespace refrain;
  return {.summary = "Codes the bytes themselves, in independent blocks",
          .parameters = {{"coder", Kind::coder, "huff", "turns the bytes into bits"}, block_parameter("10M")},
          .examples = {"encode(huff,block=1K)"},
          .create = construct<Encode>};
}
