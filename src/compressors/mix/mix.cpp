#include "compressors/mix/order_model.hpp"
#include "refrain/plugin.hpp"

namespace refrain::mixing {
namespace {

// At about a microsecond a byte, a cancellation is noticed within a tenth of a second.
constexpr size_t bytes_between_polls = 64 * KiB;

class Mix final : public BlockCompressor {
 public:
  explicit Mix(const Arguments& arguments) : block_size_(arguments.integer("block")) {}

  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    return OrderModel::memory(size);
  }
  [[nodiscard]] std::string ways_to_save_memory() const override { return "give it a smaller block"; }
  [[nodiscard]] uint64_t block_size() const override { return block_size_; }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    cm::ArithmeticEncoder coder(out);
    OrderModel model(plain.size());
    for (size_t i = 0; i < plain.size(); ++i) {
      if (i % bytes_between_polls == 0) report_work(context, i > 0 ? bytes_between_polls : 0);
      model.code(coder, plain.first(i), plain[i]);
    }
    coder.finish();
  }

  void decode_block(Bytes encoded, MutableBytes plain, const Context& context) const override {
    decode_prefix(encoded, plain, plain.size(), context);
  }

  void decode_prefix(Bytes encoded, MutableBytes plain, uint64_t wanted,
                     const Context& context) const override {
    MemorySource in(encoded);
    cm::ArithmeticDecoder coder(in);
    OrderModel model(plain.size());
    for (size_t i = 0; i < wanted; ++i) {
      if (i % bytes_between_polls == 0) report_work(context, i > 0 ? bytes_between_polls : 0);
      plain[i] = model.code(coder, plain.first(i), 0);
    }
  }

 private:
  uint64_t block_size_;
};

}  // namespace
}  // namespace refrain::mixing

REFRAIN_MODULE(compressor, mix) {
  using namespace refrain;
  return {.summary = "Context mixing on the bytes before each bit: small on any data, and slow both ways",
          .parameters = {{"block", Parameter::Size{KiB, GiB}, "40M", "bytes in a block"}},
          .create = construct<mixing::Mix>};
}
