#include "simd/xxh3.hpp"

#include <algorithm>

#include "io/hash.hpp"
#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/xxh3.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace refrain::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t stripes = Xxh3::block_size / Xxh3::stripe_size;
// The keys of scrambling follow those of the stripes in the secret.
constexpr size_t scramble_key = 8 * stripes;
constexpr uint32_t scramble_factor = 0x9E3779B1;

// A Part is as many of the eight lanes as a vector holds.
#if HWY_TARGET == HWY_SCALAR
using Part = uint64_t;
constexpr size_t width = 1;

Part load_part(const Xxh3::Lanes& lanes, size_t lane) { return lanes[lane]; }
void store_part(Part part, Xxh3::Lanes& lanes, size_t lane) { lanes[lane] = part; }

Part sum_of(Bytes block, Bytes secret, size_t lane) {
  uint64_t sum = 0;
  for (size_t stripe = 0; stripe < stripes; ++stripe) {
    const Bytes words = block.subspan(stripe * Xxh3::stripe_size);
    const uint64_t keyed = load<uint64_t>(words, 8 * lane) ^ load<uint64_t>(secret, 8 * (stripe + lane));
    sum += ((keyed & 0xFFFFFFFF) * (keyed >> 32)) + load<uint64_t>(words, 8 * (lane ^ 1));
  }
  return sum;
}

Part scrambled(Part value, Bytes secret, size_t lane) {
  return (value ^ load<uint64_t>(secret, scramble_key + (8 * lane)) ^ (value >> 47)) * scramble_factor;
}
#else
constexpr hn::CappedTag<uint64_t, 8> words;
constexpr hn::Repartition<uint32_t, hn::CappedTag<uint64_t, 8> > halves;
using Part = hn::Vec<hn::CappedTag<uint64_t, 8> >;
constexpr size_t width = hn::MaxLanes(words);

HWY_INLINE Part load_part(const Xxh3::Lanes& lanes, size_t lane) { return hn::LoadU(words, &lanes[lane]); }
HWY_INLINE void store_part(Part part, Xxh3::Lanes& lanes, size_t lane) {
  hn::StoreU(part, words, &lanes[lane]);
}
HWY_INLINE Part load_words(Bytes bytes, size_t offset) {
  return hn::BitCast(words,
                     hn::LoadU(hn::Repartition<uint8_t, hn::CappedTag<uint64_t, 8> >(), &bytes[offset]));
}

// `block` goes on with the blocks after it.
// Each word is added to its neighbour's lane, so the words are summed where they are and swapped once.
HWY_INLINE Part sum_of(Bytes block, Bytes secret, size_t lane) {
  const bool prefetches = lane == 0 && block.size() >= 2 * Xxh3::block_size;
  Part products = hn::Zero(words);
  Part plain = hn::Zero(words);
  // Unrolling it all is slower.
  HWY_UNROLL(4)
  for (size_t stripe = 0; stripe < stripes; ++stripe) {
    const size_t start = stripe * Xxh3::stripe_size;
    if (prefetches) __builtin_prefetch(&block[start + Xxh3::block_size]);
    const Part data = load_words(block, start + (8 * lane));
    const auto keyed = hn::BitCast(halves, data ^ load_words(secret, 8 * (stripe + lane)));
    products += hn::MulEven(keyed, hn::Shuffle2301(keyed));
    plain += data;
  }
  return products + hn::Shuffle01(plain);
}

HWY_INLINE Part scrambled(Part value, Bytes secret, size_t lane) {
  const auto keyed =
      hn::BitCast(halves, value ^ load_words(secret, scramble_key + (8 * lane)) ^ hn::ShiftRight<47>(value));
  const auto factor = hn::Set(halves, scramble_factor);
  return hn::MulEven(keyed, factor) + hn::ShiftLeft<32>(hn::MulEven(hn::Shuffle2301(keyed), factor));
}
#endif

void sum_blocks_kernel(Bytes blocks, Bytes secret, std::span<Xxh3::Lanes> sums) {
  for (size_t number = 0; number < blocks.size() / Xxh3::block_size; ++number) {
    for (size_t lane = 0; lane < 8; lane += width)
      store_part(sum_of(blocks.subspan(number * Xxh3::block_size), secret, lane), sums[number], lane);
  }
}

// Takes the sums from `sums` unless that is empty.
void add_blocks_kernel(Bytes blocks, Bytes secret, std::span<const Xxh3::Lanes> sums, Xxh3::Lanes& lanes) {
  std::array<Part, 8 / width> parts{};
  for (size_t lane = 0; lane < 8; lane += width) parts[lane / width] = load_part(lanes, lane);
  for (size_t number = 0; number < blocks.size() / Xxh3::block_size; ++number) {
    HWY_UNROLL(8)
    for (size_t lane = 0; lane < 8; lane += width) {
      const Part sum = sums.empty() ? sum_of(blocks.subspan(number * Xxh3::block_size), secret, lane)
                                    : load_part(sums[number], lane);
      parts[lane / width] = scrambled(parts[lane / width] + sum, secret, lane);
    }
  }
  for (size_t lane = 0; lane < 8; lane += width) store_part(parts[lane / width], lanes, lane);
}

}  // namespace refrain::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refrain::simd {
namespace {

// This and the other constants are those of the specification of XXH3.
constexpr std::array<uint8_t, 192> secret = {
    0xB8, 0xFE, 0x6C, 0x39, 0x23, 0xA4, 0x4B, 0xBE, 0x7C, 0x01, 0x81, 0x2C, 0xF7, 0x21, 0xAD, 0x1C,
    0xDE, 0xD4, 0x6D, 0xE9, 0x83, 0x90, 0x97, 0xDB, 0x72, 0x40, 0xA4, 0xA4, 0xB7, 0xB3, 0x67, 0x1F,
    0xCB, 0x79, 0xE6, 0x4E, 0xCC, 0xC0, 0xE5, 0x78, 0x82, 0x5A, 0xD0, 0x7D, 0xCC, 0xFF, 0x72, 0x21,
    0xB8, 0x08, 0x46, 0x74, 0xF7, 0x43, 0x24, 0x8E, 0xE0, 0x35, 0x90, 0xE6, 0x81, 0x3A, 0x26, 0x4C,
    0x3C, 0x28, 0x52, 0xBB, 0x91, 0xC3, 0x00, 0xCB, 0x88, 0xD0, 0x65, 0x8B, 0x1B, 0x53, 0x2E, 0xA3,
    0x71, 0x64, 0x48, 0x97, 0xA2, 0x0D, 0xF9, 0x4E, 0x38, 0x19, 0xEF, 0x46, 0xA9, 0xDE, 0xAC, 0xD8,
    0xA8, 0xFA, 0x76, 0x3F, 0xE3, 0x9C, 0x34, 0x3F, 0xF9, 0xDC, 0xBB, 0xC7, 0xC7, 0x0B, 0x4F, 0x1D,
    0x8A, 0x51, 0xE0, 0x4B, 0xCD, 0xB4, 0x59, 0x31, 0xC8, 0x9F, 0x7E, 0xC9, 0xD9, 0x78, 0x73, 0x64,
    0xEA, 0xC5, 0xAC, 0x83, 0x34, 0xD3, 0xEB, 0xC3, 0xC5, 0x81, 0xA0, 0xFF, 0xFA, 0x13, 0x63, 0xEB,
    0x17, 0x0D, 0xDD, 0x51, 0xB7, 0xF0, 0xDA, 0x49, 0xD3, 0x16, 0x55, 0x26, 0x29, 0xD4, 0x68, 0x9E,
    0x2B, 0x16, 0xBE, 0x58, 0x7D, 0x47, 0xA1, 0xFC, 0x8F, 0xF8, 0xB8, 0xD1, 0x7A, 0xD0, 0x31, 0xCE,
    0x45, 0xCB, 0x3A, 0x8F, 0x95, 0x16, 0x04, 0x28, 0xAF, 0xD7, 0xFB, 0xCA, 0xBB, 0x4B, 0x40, 0x7E};
// Up to this size XXH3 works in other ways, without blocks.
constexpr size_t max_short_size = 240;
// Where in the secret the keys of two final steps start.
constexpr size_t last_stripe_key = 121;
constexpr size_t merge_key = 11;

uint64_t key(size_t start, size_t lane) { return load<uint64_t>(secret, start + (8 * lane)); }

void add_stripe(Xxh3::Lanes& accumulators, Bytes stripe, size_t key_start) {
  for (size_t lane = 0; lane < accumulators.size(); ++lane) {
    const auto word = load<uint64_t>(stripe, 8 * lane);
    const uint64_t keyed = word ^ key(key_start, lane);
    accumulators[lane] += (keyed & 0xFFFFFFFF) * (keyed >> 32);
    accumulators[lane ^ 1] += word;
  }
}

uint64_t merge(const Xxh3::Lanes& accumulators, uint64_t size) {
  uint64_t hash = size * 0x9E3779B185EBCA87;
  for (size_t lane = 0; lane < accumulators.size(); lane += 2) {
    const __uint128_t product = __uint128_t{accumulators[lane] ^ key(merge_key, lane)} *
                                (accumulators[lane + 1] ^ key(merge_key, lane + 1));
    hash += static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
  }
  hash = (hash ^ (hash >> 37)) * 0x165667919E3779F9;
  return hash ^ (hash >> 32);
}

}  // namespace

void Xxh3::sum_blocks(Bytes blocks, std::span<Lanes> sums) {
  REFRAIN_DISPATCH(sum_blocks_kernel)(blocks, secret, sums);
}

void Xxh3::write(Bytes bytes, std::span<const Lanes> sums) {
  const MutableBytes current = MutableBytes(latest_).subspan(stripe_size);
  const Bytes head = bytes.first(std::min(bytes.size(), to_next_block()));
  const Bytes rest = bytes.subspan(head.size());
  copy_bytes(head, current.subspan(held()));
  if (!rest.empty()) {
    const auto add_blocks = REFRAIN_DISPATCH(add_blocks_kernel);
    if (size_ > 0) add_blocks(current, secret, {}, accumulators_);
    const Bytes blocks = rest.first((rest.size() - 1) / block_size * block_size);
    add_blocks(blocks, secret, sums, accumulators_);
    copy_bytes((blocks.empty() ? Bytes(current) : blocks).last(stripe_size), latest_);
    copy_bytes(rest.subspan(blocks.size()), current);
  }
  size_ += bytes.size();
}

uint64_t Xxh3::digest() const {
  const Bytes latest = Bytes(latest_).first(stripe_size + held());
  const Bytes block = latest.subspan(stripe_size);
  if (size_ <= max_short_size) return hash64(block);
  Lanes accumulators = accumulators_;
  for (size_t stripe = 0; stripe < (block.size() - 1) / stripe_size; ++stripe)
    add_stripe(accumulators, block.subspan(stripe * stripe_size), 8 * stripe);
  add_stripe(accumulators, latest.last(stripe_size), last_stripe_key);
  return merge(accumulators, size_);
}

}  // namespace refrain::simd
#endif
