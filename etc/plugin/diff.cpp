#include <refrain/plugin.hpp>
#include <vector>

namespace {

using namespace refrain;

class Diff final : public BlockCompressor {
 public:
  explicit Diff(const Arguments& arguments) : stride_(arguments.integer("stride")) {}

  [[nodiscard]] uint64_t block_size() const override { return 1 << 20; }
  [[nodiscard]] uint64_t memory(Direction direction, uint64_t size) const override {
    return direction == Direction::encode ? size : 0;
  }

  void encode_block(Bytes plain, Sink& out, const Context& /*context*/) const override {
    std::vector<uint8_t> differences(plain.begin(), plain.end());
    for (size_t i = stride_; i < plain.size(); ++i) differences[i] -= plain[i - stride_];
    out.write(differences);
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& /*context*/) const override {
    if (encoded.size() != plain.size()) throw_corrupt("diff: a block has the wrong size");
    std::ranges::copy(encoded, plain.begin());
    for (size_t i = stride_; i < plain.size(); ++i) plain[i] += plain[i - stride_];
  }

 private:
  size_t stride_;
};

}  // namespace

REFRAIN_MODULE(compressor, diff) {
  return {.summary = "Subtracts from each byte the one a stride earlier",
          .parameters = {{"stride", Parameter::Integer{1, 256}, "1", "bytes in a record"}},
          .examples = {"diff(4):zstd"},
          .create = construct<Diff>};
}
