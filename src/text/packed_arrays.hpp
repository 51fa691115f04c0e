// Arrays of bits and of narrow integers. Unlike sdsl's they lie on huge pages, which random access
// needs, give memory back when they shrink, and keep its headers out of the files that use them.
#pragma once

#include <algorithm>
#include <bit>

#include "io/pages.hpp"
#include "text/counted_bits.hpp"

namespace refrain {

/// Integers of up to 57 bits, all zero at first.
class PackedIntegers {
 public:
  PackedIntegers() = default;
  PackedIntegers(uint64_t size, uint64_t largest) : width_(width_for(largest)) { resize(size); }

  /// Calls fill(words) with `size` words of 32 bits, and packs them where they are.
  template <typename Fill>
  static PackedIntegers from_words(uint64_t size, uint32_t largest, const Fill& fill) {
    PackedIntegers packed(size, std::numeric_limits<uint32_t>::max());
    const MutableBytes bytes = packed.pages_.bytes();
    fill(std::span(reinterpret_cast<uint32_t*>(bytes.data()), size));
    packed.width_ = width_for(largest);
    uint64_t pending = 0;
    for (uint64_t index = 0, bit = 0; index < size; ++index, bit += packed.width_) {
      pending |= uint64_t{load<uint32_t>(bytes, 4 * index)} << (bit % 32);
      store(bytes, bit / 32 * 4, static_cast<uint32_t>(pending));
      pending >>= ((bit % 32) + packed.width_) / 32 * 32;
    }
    store(bytes, size * packed.width_ / 32 * 4, static_cast<uint32_t>(pending));
    packed.resize(size);
    return packed;
  }

  static constexpr uint64_t width_for(uint64_t largest) {
    return static_cast<uint64_t>(std::bit_width(largest | 1));
  }
  static constexpr uint64_t memory(uint64_t size, uint64_t largest) {
    return (size * width_for(largest) / 8) + 8;
  }

  [[nodiscard]] uint64_t size() const { return size_; }
  /// What is added is unspecified.
  void resize(uint64_t size) {
    pages_.resize((size * width_ / 8) + 8);
    size_ = size;
  }

  uint64_t operator[](uint64_t index) const {
    const uint64_t bit = index * width_;
    return (load<uint64_t>(pages_.bytes(), bit / 8) >> (bit % 8)) & mask();
  }
  void set(uint64_t index, uint64_t value) {
    const uint64_t bit = index * width_;
    const uint64_t others = load<uint64_t>(pages_.bytes(), bit / 8) & ~(mask() << (bit % 8));
    store(pages_.bytes(), bit / 8, others | (value << (bit % 8)));
  }
  [[gnu::always_inline]] void prefetch(uint64_t index) const {
    // The word that is loaded may reach into the next cache line.
    __builtin_prefetch(&pages_.bytes()[index * width_ / 8]);
    __builtin_prefetch(&pages_.bytes()[(index * width_ / 8) + 7]);
  }

 private:
  [[nodiscard]] uint64_t mask() const { return (uint64_t{1} << width_) - 1; }

  Pages pages_;
  uint64_t size_ = 0;
  uint64_t width_ = 1;
};

/// All zero at first.
class PackedBits {
 public:
  PackedBits() = default;
  explicit PackedBits(uint64_t size) : words_((size / 64) + 1) {}

  bool operator[](uint64_t index) const { return ((words_[index / 64] >> (index % 64)) & 1) != 0; }
  void set(uint64_t index) { words_[index / 64] |= uint64_t{1} << (index % 64); }
  void set_range(uint64_t begin, uint64_t end) {
    for (; begin < end; begin = (begin | 63) + 1) {
      words_[begin / 64] |= (~uint64_t{0} >> (64 - std::min<uint64_t>(end - begin, 64))) << (begin % 64);
    }
  }
  void assign(uint64_t index, bool value) {
    uint64_t& word = words_[index / 64];
    word = (word & ~(uint64_t{1} << (index % 64))) | (static_cast<uint64_t>(value) << (index % 64));
  }
  void clear() { std::ranges::fill(words_, 0); }
  [[gnu::always_inline]] void prefetch(uint64_t index) const { __builtin_prefetch(&words_[index / 64]); }
  [[nodiscard]] std::span<const uint64_t> words() const { return words_.span(); }

  /// Calls visit(index) for the set bits in order.
  template <typename Visit>
  void for_each_set(const Visit& visit) const {
    for (size_t word = 0; word < words_.size(); ++word) {
      for (uint64_t bits = words_[word]; bits != 0; bits &= bits - 1)
        visit((64 * word) + static_cast<uint64_t>(std::countr_zero(bits)));
    }
  }

  /// The first set bit from `index` on, which must exist.
  [[nodiscard]] uint64_t next_set(uint64_t index) const {
    uint64_t word = words_[index / 64] >> (index % 64);
    while (word == 0) {
      index = (index | 63) + 1;
      word = words_[index / 64];
    }
    return index + static_cast<uint64_t>(std::countr_zero(word));
  }

 private:
  LargeArray<uint64_t> words_;
};

/// Numbers the set bits of a PackedBits from 0, with a sixteenth more memory.
class RankedBits {
 public:
  explicit RankedBits(PackedBits bits) : bits_(std::move(bits)), ranks_(bits_.words()) {}

  [[nodiscard]] uint64_t count() const { return ranks_.count(); }
  bool operator[](uint64_t index) const { return bits_[index]; }
  [[gnu::always_inline]] void prefetch(uint64_t index) const { bits_.prefetch(index); }
  /// The number of set bits before `index`.
  [[nodiscard]] uint64_t rank(uint64_t index) const { return ranks_.rank(index); }

 private:
  PackedBits bits_;
  BitRanks<BitPattern::one> ranks_;
};

}  // namespace refrain
