// The address filter as a stage of its own.

#include "compressors/code/address_filter.hpp"
#include "io/buffer.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

class X86 final : public Compressor {
 public:
  void encode(Source& in, Sink& out, const Context& /*context*/) const override {
    filter(Direction::encode, in, out);
  }
  void decode(Source& in, Sink& out, const Context& /*context*/) const override {
    filter(Direction::decode, in, out);
  }
  bool translate_reference(Source& reference, Sink& out) const override {
    filter(Direction::encode, reference, out);
    return true;
  }

 private:
  static void filter(Direction direction, Source& in, Sink& out) {
    uint32_t address = 0;
    Buffer window;
    while (window.append_from(in, 256 * KiB) > 0) {
      const size_t done = x86::convert_addresses(window.bytes(), direction, address);
      out.write(window.bytes().first(done));
      std::shift_left(window.bytes().begin(), window.bytes().end(), static_cast<std::ptrdiff_t>(done));
      window.resize(window.size() - done);
    }
    out.write(window.bytes());
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(compressor, x86) {
  return {.summary = "Makes the relative addresses in x86 machine code absolute",
          .create = refrain::construct<refrain::X86>};
}
