// Run-length encoding in linear time: two equal bytes are followed by the number of further copies.
// Bytes outside runs pass unchanged, and the output is at most half as large again.
#include "io/byte_reader.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

class RunLength final : public BlockCompressor {
 public:
  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    // The buffer below, and what the output can have beyond the input's size.
    return direction == Direction::encode ? 2 * size : 0;
  }
  [[nodiscard]] uint64_t block_size() const override { return MiB; }

  void encode_block(Bytes plain, Sink& out, const Context& /*context*/) const override {
    Buffer buffer(plain.size() + (plain.size() / 2));
    const MutableBytes encoded = buffer.bytes();
    size_t size = 0;
    for (size_t i = 0; i < plain.size();) {
      const size_t start = i;
      const uint8_t byte = plain[i++];
      while (i < plain.size() && plain[i] == byte) ++i;
      encoded[size++] = byte;
      if (i - start < 2) continue;
      encoded[size++] = byte;
      size += store_varint(encoded.subspan(size), i - start - 2);
    }
    out.write(encoded.first(size));
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& /*context*/) const override {
    Cursor in(encoded);
    for (size_t size = 0; size < plain.size();) {
      const uint8_t byte = in.byte();
      plain[size++] = byte;
      if (size == plain.size() || in.at_end() || in.rest()[0] != byte) continue;
      in.take(1);
      const size_t copies = 1 + in.varint(plain.size() - size - 1);
      std::ranges::fill(plain.subspan(size, copies), byte);
      size += copies;
    }
    in.expect_end();
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, rle) {
  using namespace refrain;
  return {.summary = "Run-length encoding: a run becomes two bytes and a count",
          .create = construct<RunLength>};
}
