#include "io/streams.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

class Noop final : public Compressor {
 public:
  void encode(Source& in, Sink& out, const Context& /*context*/) const override { copy_all(in, out); }
  void decode(Source& in, Sink& out, const Context& /*context*/) const override {
    // Each read is passed on at once, so that none is held back when the next one fails.
    Buffer piece(256 * KiB);
    while (const size_t got = in.read(piece.bytes())) out.write(piece.bytes().first(got));
  }
  [[nodiscard]] std::unique_ptr<RandomSource> open(RandomSource& encoded,
                                                   const Context& /*context*/) const override {
    return std::make_unique<Slice>(encoded);
  }

  std::optional<bool> salvage(const DamagedStream& encoded, SalvageSink& out,
                              const Context& /*context*/) const override {
    uint64_t position = 0;
    for (const Extent& extent : encoded.intact) {
      out.lose(extent.offset - position);
      Slice part(*encoded.bytes, extent.offset, extent.size);
      copy_all(part, out);
      position = extent.end();
    }
    out.lose(encoded.bytes->size() - position);
    return encoded.size_known;
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, noop) {
  return {.summary = "Stores the bytes as they are", .create = refrain::construct<refrain::Noop>};
}
