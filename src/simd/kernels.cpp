// The Highway kernels, which this file compiles once for each set of vector instructions by including itself.
#include <algorithm>
#include <bit>
#include <cstring>

#include "simd/anchors.hpp"
#include "simd/arms.hpp"
#include "simd/byte_set.hpp"
#include "simd/compare.hpp"
#include "simd/complement.hpp"
#include "simd/dispatch.hpp"
#include "simd/pairs.hpp"
#include "simd/windows.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace refrain::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Bit i is set if lane i of the mask is.
template <typename Tag>
HWY_INLINE uint64_t set_lanes(Tag tag, hn::Mask<Tag> mask) {
  std::array<uint8_t, 8> bits{};
  hn::StoreMaskBits(tag, mask, bits.data());
  // Reading more bytes than were just written would stall the load.
  uint64_t lanes = 0;
  std::memcpy(&lanes, bits.data(), divide_up(hn::MaxLanes(tag), 8));
  return lanes;
}

// The kernels of compare.hpp.

// One bit for each byte fills a 64-bit mask.
constexpr size_t stride = 64;

// Bit i is set where byte i of 64 is the same in both.
HWY_INLINE uint64_t equal_bits(Bytes a, Bytes b, size_t offset) {
  const hn::CappedTag<uint8_t, stride> tag;
  uint64_t bits = 0;
  for (size_t i = 0; i < stride; i += hn::Lanes(tag)) {
    bits |= set_lanes(tag, hn::Eq(hn::LoadU(tag, &a[offset + i]), hn::LoadU(tag, &b[offset + i]))) << i;
  }
  return bits;
}

HWY_INLINE uint64_t equal_bits_of_short(Bytes a, Bytes b) {
  uint64_t bits = 0;
  for (size_t i = 0; i < a.size(); ++i) bits |= (a[i] == b[i] ? uint64_t{1} : 0) << i;
  return bits;
}

size_t prefix_kernel(Bytes a, Bytes b) {
  size_t i = 0;
  for (; i + stride <= a.size(); i += stride) {
    const uint64_t bits = equal_bits(a, b, i);
    if (~bits != 0) return i + static_cast<size_t>(std::countr_one(bits));
  }
  return i + short_common_prefix(a.subspan(i), b.subspan(i));
}

size_t suffix_kernel(Bytes a, Bytes b) {
  size_t end = a.size();
  for (; end >= stride; end -= stride) {
    const uint64_t bits = equal_bits(a, b, end - stride);
    if (~bits != 0) return a.size() - end + static_cast<size_t>(std::countl_one(bits));
  }
  for (; end >= 8; end -= 8) {
    const uint64_t difference = load<uint64_t>(a, end - 8) ^ load<uint64_t>(b, end - 8);
    if (difference != 0) return a.size() - end + (static_cast<size_t>(std::countl_zero(difference)) / 8);
  }
  while (end > 0 && a[end - 1] == b[end - 1]) --end;
  return a.size() - end;
}

size_t agreement_kernel(Bytes a, Bytes b, unsigned run) {
  // Windows overlap, so that every run lies whole in one.
  for (size_t i = 0; i + run <= a.size(); i += stride - run + 1) {
    if (i + stride > a.size() && a.size() >= stride) i = a.size() - stride;
    uint64_t bits =
        a.size() >= stride ? equal_bits(a, b, i) : equal_bits_of_short(a.subspan(i), b.subspan(i));
    for (unsigned have = 1; have < run;) {
      const unsigned shift = std::min(have, run - have);
      bits &= bits >> shift;
      have += shift;
    }
    if (bits != 0) return i + static_cast<size_t>(std::countr_zero(bits));
  }
  return a.size();
}

// The kernels of complement.hpp.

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

// The kernels of byte_set.hpp.

size_t leading_kernel(Bytes text, const ByteSet& set) {
  size_t count = 0;
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  constexpr ByteSet::Table bits = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
  const hn::CappedTag<uint8_t, stride> tag;
  const auto look_up = [&](const ByteSet::Table& table, auto indexes) HWY_ATTR {
    return hn::TableLookupBytes(hn::LoadDup128(tag, table.data()), indexes);
  };
  for (; count + hn::Lanes(tag) <= text.size(); count += hn::Lanes(tag)) {
    const auto bytes = hn::LoadU(tag, &text[count]);
    const auto low = bytes & hn::Set(tag, 15);
    const auto entries = hn::IfThenElse(hn::TestBit(bytes, hn::Set(tag, 128)), look_up(set.table(1), low),
                                        look_up(set.table(0), low));
    const uint64_t outside =
        set_lanes(tag, hn::Eq(entries & look_up(bits, hn::ShiftRight<4>(bytes)), hn::Zero(tag)));
    if (outside != 0) return count + static_cast<size_t>(std::countr_zero(outside));
  }
#endif
  while (count < text.size() && set.contains(text[count])) ++count;
  return count;
}

// The kernels of pairs.hpp.

size_t pair_kernel(Bytes text, const PairClasses& classes) {
  size_t start = 0;
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  const hn::ScalableTag<uint8_t> bytes;
  const auto classes_at = [&](size_t place) HWY_ATTR {
    const auto values = hn::LoadU(bytes, &text[start + place]);
    const auto low = hn::LoadDup128(bytes, classes.table(2 * place).data());
    const auto high = hn::LoadDup128(bytes, classes.table((2 * place) + 1).data());
    return hn::And(hn::TableLookupBytes(low, hn::And(values, hn::Set(bytes, 15))),
                   hn::TableLookupBytes(high, hn::ShiftRight<4>(values)));
  };
  for (; start + hn::Lanes(bytes) < text.size(); start += hn::Lanes(bytes)) {
    const auto found = hn::Ne(hn::And(classes_at(0), classes_at(1)), hn::Zero(bytes));
    if (!hn::AllFalse(bytes, found)) return start + static_cast<size_t>(hn::FindFirstTrue(bytes, found));
  }
#endif
  for (; start + 1 < text.size(); ++start) {
    if (classes.contain(text[start], text[start + 1])) return start;
  }
  return text.size();
}

// The kernels of anchors.hpp.

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128

// Bit i is set if the window at start + i is an anchor, for 64 windows.
template <Strands strands>
HWY_INLINE uint64_t anchor_bits(Bytes text, size_t start, size_t window, uint32_t threshold) {
  constexpr std::array<uint8_t, 16> swapped = {3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12};
  // Moves both sides to signed numbers, which take one instruction to compare.
  constexpr uint32_t sign = 0x80000000;
  const hn::CappedTag<uint8_t, 64> bytes;
  const hn::Repartition<uint32_t, decltype(bytes)> words;
  const hn::RebindToSigned<decltype(words)> numbers;
  uint64_t bits = 0;
  for (size_t part = 0; part < 64; part += hn::Lanes(bytes)) {
    // A load covers every fourth position. Four loads fill in the four bytes of each lane.
    auto marks = hn::Zero(words);
    for (size_t phase = 0; phase < 4; ++phase) {
      const auto word = [&](size_t offset) HWY_ATTR {
        return hn::BitCast(words, hn::LoadU(bytes, &text[start + part + phase + offset]));
      };
      const auto eight_bases = [&](size_t low, size_t high) HWY_ATTR {
        const auto bases = hn::Set(words, AnchorHash::bases);
        return (word(low) & bases) | hn::ShiftLeft<4>(word(high) & bases);
      };
      const size_t last = window - 4;
      const auto mixed =
          strands == Strands::one
              ? word(0) + hn::ShiftRight<3>(word(4)) + word(last) + word(last)
              : eight_bases(0, 4) + hn::TableLookupBytes(
                                        eight_bases(last, last - 4) ^ hn::Set(words, AnchorHash::complements),
                                        hn::BitCast(words, hn::LoadDup128(bytes, swapped.data())));
      const auto hash =
          (mixed * hn::Set(words, AnchorHash::multiplier)) + hn::Set(words, AnchorHash::bias ^ sign);
      const auto is_anchor =
          hn::Lt(hn::BitCast(numbers, hash), hn::Set(numbers, static_cast<int32_t>(threshold ^ sign)));
      marks |= hn::IfThenElseZero(hn::RebindMask(words, is_anchor), hn::Set(words, 0xFFU << (8 * phase)));
    }
    bits |= set_lanes(bytes, hn::MaskFromVec(hn::BitCast(bytes, marks))) << part;
  }
  return bits;
}
#endif

template <Strands strands>
HWY_INLINE size_t list_anchors(Bytes text, size_t window, uint32_t threshold, std::span<uint32_t> out) {
  size_t count = 0;
  size_t start = 0;
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  // Twice as many entries as expected are written, even if fewer were found. That avoids an unpredictable
  // branch.
  const size_t always = std::clamp<size_t>(threshold >> 25, 1, 8);
  for (; start + 63 + window <= text.size(); start += 64) {
    uint64_t bits = anchor_bits<strands>(text, start, window, threshold);
    const auto found = static_cast<size_t>(std::popcount(bits));
    for (size_t done = 0; done < std::max(always, found); done += 4) {
      for (size_t i = 0; i < 4; ++i, bits &= bits - 1) {
        out[count + done + i] = static_cast<uint32_t>(start) + static_cast<uint32_t>(std::countr_zero(bits));
      }
    }
    count += found;
  }
#endif
  for (; start + window <= text.size(); ++start) {
    out[count] = static_cast<uint32_t>(start);
    count += AnchorHash::of(text.subspan(start, window), strands) < threshold ? 1U : 0U;
  }
  return count;
}

size_t anchors_kernel(Bytes text, size_t window, Strands strands, uint32_t threshold,
                      std::span<uint32_t> out) {
  return strands == Strands::one ? list_anchors<Strands::one>(text, window, threshold, out)
                                 : list_anchors<Strands::both>(text, window, threshold, out);
}

// The kernels of windows.hpp.

using WordTag = hn::CappedTag<uint32_t, window_padding>;
using Words = hn::Vec<WordTag>;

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

// The kernels of arms.hpp.

void arm_starts_kernel(Bytes text, const ArmProbe& probe, size_t count, std::vector<uint32_t>& shifts) {
  // Test for an early exit after this many bytes. Even in DNA, only one position in 4^6 pairs for that long
  // by chance, so few vectors go on.
  constexpr size_t first_look = 6;
  const hn::CappedTag<uint8_t, arm_padding> tag;
  const auto flip = hn::Set(tag, probe.flip);
  const size_t length = probe.length;
  const size_t direction = probe.backwards ? ~size_t{0} : 1;
  const size_t first_left = probe.left - (probe.backwards ? 1 : 0);
  const size_t first_right = probe.right;
  for (size_t shift = 0; shift < count; shift += hn::Lanes(tag)) {
    size_t left = first_left + shift;
    size_t right = first_right + shift;
    const auto behind = hn::Xor(hn::LoadU(tag, &text[left - direction]), hn::LoadU(tag, &text[right - 1]));
    auto faults = hn::VecFromMask(tag, hn::Eq(behind, flip));
    for (size_t i = 0; i < length; ++i, left += direction, ++right) {
      if (i == first_look && hn::AllFalse(tag, hn::Eq(faults, hn::Zero(tag)))) break;
      faults =
          hn::Or(faults, hn::Xor(hn::Xor(hn::LoadU(tag, &text[left]), flip), hn::LoadU(tag, &text[right])));
    }
    for (uint64_t bits = set_lanes(tag, hn::Eq(faults, hn::Zero(tag))); bits != 0; bits &= bits - 1) {
      const size_t found = shift + static_cast<size_t>(std::countr_zero(bits));
      if (found < count) shifts.push_back(static_cast<uint32_t>(found));
    }
  }
}

// One-to-one in each half, so windows that differ in one byte never collide. The shifts keep it from
// being a polynomial, which Thue-Morse words would defeat.
void double_windows_kernel(std::span<uint16_t> hashes, size_t count, size_t length) {
  const hn::CappedTag<uint16_t, arm_padding> tag;
  for (size_t i = 0; i < count; i += hn::Lanes(tag)) {
    auto hash = hn::Mul(hn::LoadU(tag, &hashes[i]), hn::Set(tag, 0x9E3B));
    hash = hn::Add(hn::Xor(hash, hn::ShiftRight<7>(hash)), hn::LoadU(tag, &hashes[i + length]));
    hash = hn::Mul(hash, hn::Set(tag, 0x2C6D));
    hn::StoreU(hn::Xor(hash, hn::ShiftRight<9>(hash)), tag, &hashes[i]);
  }
}

HWY_INLINE size_t find_hash_kernel(std::span<const uint16_t> hashes, size_t begin, size_t end,
                                   uint16_t wanted) {
  const hn::CappedTag<uint16_t, arm_padding> tag;
  const auto needle = hn::Set(tag, wanted);
  for (size_t i = begin; i < end; i += hn::Lanes(tag)) {
    const auto equal = hn::Eq(hn::LoadU(tag, &hashes[i]), needle);
    if (HWY_UNLIKELY(!hn::AllFalse(tag, equal))) {
      return std::min(end, i + static_cast<size_t>(hn::FindFirstTrue(tag, equal)));
    }
  }
  return end;
}

size_t count_misses_kernel(std::span<const uint16_t> hashes, HashSweep sweep, size_t count) {
  const size_t needle_step = sweep.backwards ? 0 - sweep.step : sweep.step;
  for (size_t i = 0; i < count; ++i, sweep.needle += needle_step, sweep.begin += sweep.step) {
    const size_t end = std::min(sweep.begin + sweep.width, sweep.limit);
    if (find_hash_kernel(hashes, sweep.begin, end, hashes[sweep.needle]) < end) return i;
  }
  return count;
}

}  // namespace refrain::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrain::simd {

size_t common_prefix(Bytes a, Bytes b) {
  const size_t size = std::min(a.size(), b.size());
  return REFRAIN_DISPATCH(prefix_kernel)(a.first(size), b.first(size));
}

size_t common_suffix(Bytes a, Bytes b) {
  const size_t size = std::min(a.size(), b.size());
  return REFRAIN_DISPATCH(suffix_kernel)(a.last(size), b.last(size));
}

size_t find_agreement(Bytes a, Bytes b, unsigned run) {
  const size_t size = std::min(a.size(), b.size());
  return REFRAIN_DISPATCH(agreement_kernel)(a.first(size), b.first(size), run);
}

void reverse_complement(Bytes in, MutableBytes out) { REFRAIN_DISPATCH(complement_kernel)(in, out); }

size_t count_leading(Bytes text, const ByteSet& set) { return REFRAIN_DISPATCH(leading_kernel)(text, set); }

size_t find_pair(Bytes text, const PairClasses& classes) {
  return REFRAIN_DISPATCH(pair_kernel)(text, classes);
}

size_t find_anchors(Bytes text, size_t window, Strands strands, uint32_t threshold, std::span<uint32_t> out) {
  return REFRAIN_DISPATCH(anchors_kernel)(text, window, strands, threshold, out);
}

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

void find_arm_starts(Bytes text, const ArmProbe& probe, size_t count, std::vector<uint32_t>& shifts) {
  REFRAIN_DISPATCH(arm_starts_kernel)(text, probe, count, shifts);
}

void double_windows(std::span<uint16_t> hashes, size_t count, size_t length) {
  REFRAIN_DISPATCH(double_windows_kernel)(hashes, count, length);
}

size_t find_hash(std::span<const uint16_t> hashes, size_t begin, size_t end, uint16_t wanted) {
  return REFRAIN_DISPATCH(find_hash_kernel)(hashes, begin, end, wanted);
}

size_t count_misses(std::span<const uint16_t> hashes, const HashSweep& sweep, size_t count) {
  return REFRAIN_DISPATCH(count_misses_kernel)(hashes, sweep, count);
}

}  // namespace refrain::simd
#endif
