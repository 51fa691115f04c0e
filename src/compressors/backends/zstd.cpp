#include "compressors/sized_blocks.hpp"
#include "io/zstd_frames.hpp"

namespace refrain {
namespace {

class Zstd final : public SizedBlocks {
 public:
  explicit Zstd(const Arguments& arguments)
      : SizedBlocks(arguments), frames_(static_cast<int>(arguments.integer("level"))) {}

  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return direction == Direction::encode ? frames_.compress_memory(size) : ZstdFrames::decompress_memory();
  }
  [[nodiscard]] std::string ways_to_save_memory() const override {
    return "give it a smaller block or level";
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    // No one counts an idle context, and a stage such as `trial` leaves several beside the one that works.
    constexpr uint64_t kept_share = 16;
    Buffer frame;
    frames_.compress(plain, frame, context.memory / kept_share);
    out.write(frame.bytes());
  }
  void decode_block(Bytes encoded, MutableBytes plain, const Context& /*context*/) const override {
    frames_.decompress(encoded, plain);
  }
  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& context) const override {
    const bool fits = context.memory >= ZstdFrames::prefix_memory(plain.size());
    frames_.decompress_prefix(encoded, plain, fits ? wanted : plain.size());
  }

 private:
  ZstdFrames frames_;
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, zstd) {
  using namespace refrain;
  return {.summary = "Zstandard, in independent blocks",
          .parameters = {{"level", Parameter::Integer{1, ZstdFrames::max_level}, "3", "zstd's own level"},
                         block_parameter("16M")},
          .examples = {"zstd(level=16,block=64K)"},
          .create = construct<Zstd>};
}
