// Hands a block to another pipeline, with its lines joined if it is wrapped prose; see line_wrapping.hpp.
#include <algorithm>

#include "compressors/adaptive/line_wrapping.hpp"
#include "compressors/sized_blocks.hpp"
#include "io/byte_reader.hpp"
#include "text/memory.hpp"

namespace refrain::unwrap {
namespace {

class Unwrap final : public PrefixBlocks {
 public:
  explicit Unwrap(const Arguments& arguments)
      : PrefixBlocks(arguments), text_(arguments.module<BlockCompressor>("text")) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    // The joined text, and a byte for each long line.
    return text_->memory(direction, size) + (direction == Direction::encode ? size + (size / 32) : 0);
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    const std::optional<Layout> layout = find_layout(plain);
    write_varint(out, layout ? (2 * layout->width) + (layout->crlf ? 1 : 0) : 0);
    if (!layout) {
      text_->encode_block(plain, out, context);
      return;
    }
    const Joined joined = join_lines(plain, *layout);
    write_varint(out, plain.size() - joined.text.size());
    write_varint(out, joined.long_lines.size());
    out.write(joined.long_lines.bytes());
    text_->encode_block(joined.text.bytes(), out, without(context, plain.size()));
  }

  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& context) const override {
    Cursor in(encoded);
    const uint64_t code = in.varint((2 * max_width) + 1);
    const Layout layout{.width = code / 2, .crlf = code % 2 != 0};
    if (layout.width == 0) {
      text_->decode_prefix(in.rest(), plain, wanted, context);
      return;
    }
    const MutableBytes joined = plain.subspan(in.varint(plain.size() - 1));
    const Bytes long_lines = in.take(in.varint());
    const size_t needed = std::min(joined.size(), wanted + lookahead);
    text_->decode_prefix(in.rest(), joined, needed, context);
    wrap_lines(joined.first(needed), long_lines, layout, plain, wanted);
  }

 private:
  std::unique_ptr<BlockCompressor> text_;
};

}  // namespace
}  // namespace refrain::unwrap

REFRAIN_MODULE(compressor, unwrap) {
  using namespace refrain;
  return {.summary =
              "Joins the lines of prose that was wrapped at a fixed width, and hands the text to another "
              "pipeline",
          .parameters = {{"text", Kind::compressor, "zstd",
                          "for the joined text, or for the block if it is not wrapped"},
                         block_parameter("64M")},
          .examples = {"unwrap(bwt:runs)"},
          .create = construct<unwrap::Unwrap>};
}
