#include <algorithm>

#include "compressors/adaptive/data_kind.hpp"
#include "compressors/sized_blocks.hpp"
#include "io/byte_reader.hpp"

namespace refrain {
namespace {

enum class Picked : uint8_t { stored, text, binary };

class Pick final : public SizedBlocks {
 public:
  explicit Pick(const Arguments& arguments)
      : SizedBlocks(arguments),
        text_(arguments.module<BlockCompressor>("text")),
        binary_(arguments.module<BlockCompressor>("binary")) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return std::max(text_->memory(direction, size), binary_->memory(direction, size));
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    Picked picked = looks_like_text(plain) ? Picked::text : Picked::binary;
    if (picked == Picked::binary && looks_incompressible(plain)) picked = Picked::stored;
    write_varint(out, static_cast<uint8_t>(picked));
    if (picked == Picked::stored) {
      out.write(plain);
    } else {
      pipeline(picked).encode_block(plain, out, context);
    }
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    Cursor in(encoded);
    const auto picked = static_cast<Picked>(in.varint(static_cast<uint8_t>(Picked::binary)));
    if (picked == Picked::stored) {
      copy_bytes(in.take(plain.size()), plain);
      in.expect_end();
    } else {
      pipeline(picked).decode_block(in.rest(), plain, context);
    }
  }

 private:
  [[nodiscard]] const BlockCompressor& pipeline(Picked picked) const {
    return picked == Picked::text ? *text_ : *binary_;
  }

  std::unique_ptr<BlockCompressor> text_;
  std::unique_ptr<BlockCompressor> binary_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, pick) {
  using namespace refrain;
  return {
      .summary = "Gives each block to one of two pipelines by its content, or stores it if it looks random",
      .parameters = {{"text", Kind::compressor, "zstd", "for blocks of text"},
                     {"binary", Kind::compressor, "lzma", "for other blocks"},
                     block_parameter("64M")},
      .create = construct<Pick>};
}
