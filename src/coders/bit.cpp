// Each value in as many bits as its bound has, so the reference of the x-th LZ78 phrase takes
// ceil(lg x) bits.
#include "coders/static_coder.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

struct FixedWidthCode {
  static void put(BitPacker& bits, uint64_t value, uint64_t bound) { bits.put(value, width_of(bound)); }
  static uint64_t get(BitUnpacker& bits, uint64_t bound) { return bits.get(width_of(bound)); }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(coder, bit) {
  using namespace refrain;
  return {.summary = "Each value in as many bits as its bound has",
          .create = construct<StaticCoder<FixedWidthCode>>};
}
