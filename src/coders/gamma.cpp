// Elias gamma: 2 floor(lg(v + 1)) + 1 bits for the value v.
#include "coders/elias.hpp"
#include "coders/static_coder.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

struct GammaCode {
  static void put(BitPacker& bits, uint64_t value, uint64_t /*bound*/) { elias::put_gamma(bits, value); }
  static uint64_t get(BitUnpacker& bits, uint64_t /*bound*/) { return elias::get_gamma(bits); }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(coder, gamma) {
  using namespace refrain;
  return {.summary = "Elias gamma codes, for values that are mostly very small",
          .create = construct<StaticCoder<GammaCode>>};
}
