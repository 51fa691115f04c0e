#include "compressors/mix/order_model.hpp"
#include "compressors/sized_blocks.hpp"

namespace refrain::mixing {
namespace {

// At about a microsecond a byte, a cancellation is noticed within a tenth of a second.
constexpr size_t bytes_between_polls = 64 * KiB;

class Mix final : public PrefixBlocks {
 public:
  using PrefixBlocks::PrefixBlocks;

  [[nodiscard]] uint64_t memory(Direction /*direction*/, uint64_t size) const override {
    return OrderModel::memory(size);
  }

  void encode_block(Bytes plain, Sink& out, const Context& context) const override {
    cm::ArithmeticEncoder coder(out);
    OrderModel model(plain.size());
    for (size_t i = 0; i < plain.size(); ++i) {
      if (i % bytes_between_polls == 0) report_work(context, i > 0 ? bytes_between_polls : 0);
      model.code(coder, plain.first(i), plain[i]);
    }
    coder.finish();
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
};

}  // namespace
}  // namespace refrain::mixing

REFRAIN_MODULE(compressor, mix) {
  using namespace refrain;
  return {.summary = "Context mixing on the bytes before each bit: small on any data, and slow both ways",
          .parameters = {block_parameter("40M")},
          .create = construct<mixing::Mix>};
}
