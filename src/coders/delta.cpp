// Elias delta: lg v + 2 lg lg v + O(1) bits for the value v.
#include "coders/elias.hpp"
#include "coders/static_coder.hpp"
#include "refrain/plugin.hpp"

namespace refrain {
namespace {

struct DeltaCode {
  static void put(BitPacker& bits, uint64_t value, uint64_t /*bound*/) {
    const auto [exponent, mantissa] = elias::split(value);
    elias::put_gamma(bits, exponent);
    bits.put(mantissa, exponent);
  }
  static uint64_t get(BitUnpacker& bits, uint64_t /*bound*/) {
    return elias::get_after_exponent(bits, elias::get_gamma(bits));
  }
};

}  // namespace
}  // namespace refrain

REFRAIN_MODULE(coder, delta) {
  using namespace refrain;
  return {.summary = "Elias delta codes, for values of any magnitude",
          .create = construct<StaticCoder<DeltaCode>>};
}
