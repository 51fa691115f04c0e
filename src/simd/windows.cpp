#include "simd/windows.hpp"

#include <algorithm>
#include <bit>

#include "simd/compare.hpp"
#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/windows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace refrain::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using WordTag = hn::CappedTag<uint32_t, window_padding>;
using Words = hn::Vec<WordTag>;

template <typename Tag>
HWY_INLINE uint64_t set_lanes(Tag tag, hn::Mask<Tag> mask) {
  std::array<uint8_t, 8> bits{};
  hn::StoreMaskBits(tag, mask, bits.data());
  // Reading more bytes than were just written would stall the load.
  uint64_t lanes = 0;
  std::memcpy(&lanes, bits.data(), divide_up(hn::MaxLanes(tag), 8));
  return lanes;
}

// Widens windows from 1 to `width`, fourfold in each pass. A rolling value would make each position
// wait for the one before; here all positions of a pass are independent.
template <typename Combine>
HWY_INLINE void widen(std::span<uint32_t> values, size_t count, size_t width, const Combine& combine) {
  const WordTag tag;
  for (size_t have = 1; have < width;) {
    const size_t next = std::min(4 * have, width);
    const size_t fourth = next - have;
    const size_t third = std::min(2 * have, fourth);
    const size_t second = std::min(have, fourth);
    for (size_t i = 0; i + next <= count; i += hn::Lanes(tag)) {
      hn::StoreU(combine(hn::LoadU(tag, &values[i]), hn::LoadU(tag, &values[i + second]),
                         hn::LoadU(tag, &values[i + third]), hn::LoadU(tag, &values[i + fourth])),
                 tag, &values[i]);
    }
    have = next;
  }
}

// The rotations make it other than a polynomial, which Thue-Morse words would defeat.
struct MixWords {
  uint32_t mask;

  HWY_INLINE Words operator()(Words a, Words b, Words c, Words d) const {
    const Words left = hn::Add(a, hn::RotateRight<24>(b));
    const Words right = hn::Add(hn::RotateRight<16>(c), hn::RotateRight<9>(d));
    return hn::And(hn::Mul(hn::Xor(left, right), hn::Set(WordTag(), 0x9E3779B1U)), hn::Set(WordTag(), mask));
  }
};

struct LeastWord {
  HWY_INLINE Words operator()(Words a, Words b, Words c, Words d) const {
    return hn::Min(hn::Min(a, b), hn::Min(c, d));
  }
};

void hash_windows_kernel(Bytes text, size_t width, uint32_t mask, std::span<uint32_t> hashes) {
  const WordTag tag;
  const hn::Rebind<uint8_t, WordTag> byte_tag;
  const Words kept = hn::Set(tag, mask);
  size_t i = 0;
  for (; i + hn::Lanes(tag) <= text.size(); i += hn::Lanes(tag)) {
    hn::StoreU(hn::And(hn::PromoteTo(tag, hn::LoadU(byte_tag, &text[i])), kept), tag, &hashes[i]);
  }
  for (; i < text.size(); ++i) hashes[i] = text[i] & mask;
  widen(hashes, text.size(), width, MixWords{mask});
}

void minimize_windows_kernel(std::span<uint32_t> values, size_t count, size_t width) {
  widen(values, count, width, LeastWord());
}

void either_end_kernel(std::span<const uint32_t> wanted, std::span<const uint32_t> values, size_t count,
                       size_t distance, std::vector<uint32_t>& found) {
  const WordTag tag;
  // Hits are rare, so their bits are gathered for 64 positions before a branch looks at them.
  for (size_t start = 0; start < count; start += 64) {
    const size_t size = std::min<size_t>(64, count - start);
    uint64_t hits = 0;
    for (size_t i = 0; i < size; i += hn::Lanes(tag)) {
      const Words words = hn::LoadU(tag, &wanted[start + i]);
      hits |= set_lanes(tag, hn::Or(hn::Eq(words, hn::LoadU(tag, &values[start + i])),
                                    hn::Eq(words, hn::LoadU(tag, &values[start + i + distance]))))
              << i;
    }
    for (hits &= ~uint64_t{0} >> (64 - size); hits != 0; hits &= hits - 1) {
      found.push_back(static_cast<uint32_t>(start) + static_cast<uint32_t>(std::countr_zero(hits)));
    }
  }
}

size_t half_shift_kernel(Bytes text) {
  const hn::CappedTag<uint8_t, 64> tag;
  const size_t half = text.size() / 2;
  if (half < hn::Lanes(tag)) {
    for (size_t shift = 1; shift <= half; ++shift) {
      size_t shared = 0;
      while (shared < half && text[shared] == text[shift + shared]) ++shared;
      if (shared == half) return shift;
    }
    return 0;
  }
  // Four bytes of the half rule out nearly all shifts. The last vector overlaps the one before.
  std::array<size_t, 4> probes = {0, half / 3, 2 * half / 3, half - 1};
  for (size_t shift = 1; shift <= half;) {
    const size_t first = std::min(shift, half + 1 - hn::Lanes(tag));
    uint64_t shifts = ~uint64_t{0} << (shift - first);
    for (const size_t probe : probes) {
      shifts &= set_lanes(tag, hn::Eq(hn::LoadU(tag, &text[first + probe]), hn::Set(tag, text[probe])));
    }
    if (shifts == 0) {
      shift = first + hn::Lanes(tag);
      continue;
    }
    const size_t candidate = first + static_cast<size_t>(std::countr_zero(shifts));
    const size_t shared = common_prefix(text.first(half), text.subspan(candidate));
    if (shared == half) return candidate;
    // In a run with a few other bytes, fixed probes would pass nearly every shift. One of the two bytes that
    // differed is such a byte, so they become probes.
    probes[1] = shared;
    if (candidate + shared < half) probes[2] = candidate + shared;
    shift = candidate + 1;
  }
  return 0;
}

}  // namespace refrain::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrain::simd {

void hash_windows(Bytes text, size_t width, uint32_t mask, std::span<uint32_t> hashes) {
  REFRAIN_DISPATCH(hash_windows_kernel)(text, width, mask, hashes);
}

void minimize_windows(std::span<uint32_t> values, size_t count, size_t width) {
  REFRAIN_DISPATCH(minimize_windows_kernel)(values, count, width);
}

void find_at_either_end(std::span<const uint32_t> wanted, std::span<const uint32_t> values, size_t count,
                        size_t distance, std::vector<uint32_t>& found) {
  REFRAIN_DISPATCH(either_end_kernel)(wanted, values, count, distance, found);
}

size_t shift_of_first_half(Bytes text) { return REFRAIN_DISPATCH(half_shift_kernel)(text); }

}  // namespace refrain::simd
#endif
