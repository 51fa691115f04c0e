#include "compressors/longrange/range_reader.hpp"

#include "compressors/longrange/decode.hpp"
#include "compressors/longrange/range_resolver.hpp"
#include "core/redecoded.hpp"
#include "io/streams.hpp"

namespace refrain::longrange {
namespace {

// Once resolving a range has proved too costly, the data is decoded in order instead.
class RangeReader final : public RandomSource {
 public:
  RangeReader(const BlockCodec& codec, RandomSource& encoded, const Context& context)
      : codec_(codec),
        context_(context),
        store_(codec, encoded, context.reference != nullptr ? context.reference->size() : 0, context),
        in_order_(store_.index().plain_size(), 0, [&codec, &encoded, context](Sink& out) {
          Slice in(encoded);
          decode(codec, in, out, context);
        }) {}

  [[nodiscard]] uint64_t size() const override { return store_.index().plain_size(); }

  void read_at(uint64_t offset, MutableBytes out) override {
    if (!gave_up_) gave_up_ = !resolve_range(codec_, store_, offset, out, context_);
    if (gave_up_) in_order_.read_at(offset, out);
    store_.keep_blocks();
  }

 private:
  const BlockCodec& codec_;
  Context context_;
  BlockStore store_;
  Redecoded in_order_;

  bool gave_up_ = false;
};

}  // namespace

std::unique_ptr<RandomSource> open_ranges(const BlockCodec& codec, RandomSource& encoded,
                                          const Context& context) {
  return std::make_unique<RangeReader>(codec, encoded, context);
}

}  // namespace refrain::longrange
