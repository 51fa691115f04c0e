#include "simd/complement.hpp"

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/complement.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace refrain::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void complement_kernel(Bytes in, MutableBytes out) {
  size_t done = 0;
#if HWY_TARGET != HWY_SCALAR
  constexpr std::array<uint8_t, 16> backwards = {15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0};
  const hn::FixedTag<uint8_t, backwards.size()> tag;
  const auto flip = [&](auto bytes, uint8_t a, uint8_t b) HWY_ATTR {
    return hn::IfThenElseZero(hn::Or(hn::Eq(bytes, hn::Set(tag, a)), hn::Eq(bytes, hn::Set(tag, b))),
                              hn::Set(tag, a ^ b));
  };
  for (; done + backwards.size() <= in.size(); done += backwards.size()) {
    const auto bytes = hn::TableLookupBytes(hn::LoadU(tag, &in[in.size() - done - backwards.size()]),
                                            hn::LoadU(tag, backwards.data()));
    hn::StoreU(hn::Xor(bytes, hn::Or(flip(bytes, 'A', 'T'), flip(bytes, 'C', 'G'))), tag, &out[done]);
  }
#endif
  for (; done < in.size(); ++done) out[done] = complement(in[in.size() - 1 - done]);
}

}  // namespace refrain::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrain::simd {

void reverse_complement(Bytes in, MutableBytes out) { REFRAIN_DISPATCH(complement_kernel)(in, out); }

}  // namespace refrain::simd
#endif
