// Rank and select on a bit vector. A pass over a suffix tree makes several such queries for each leaf, at
// random places. sdsl's structures take three or four cache misses for one, which cannot be prefetched. Here
// the place of an answer can be estimated beforehand, and the queries have no unpredictable branches but a
// short search.
#pragma once

#include <algorithm>
#include <array>

#include "io/pages.hpp"

namespace refrain {

/// What is counted: a set bit, or one that is followed by a 0 or by a 1.
enum class BitPattern { one, one_zero, one_one };

/// Takes a sixteenth of the memory of the bits, which must outlive it.
template <BitPattern pattern>
class BitRanks {
 public:
  BitRanks() = default;
  explicit BitRanks(std::span<const uint64_t> words)
      : words_(words),
        blocks_((words.size() / block_words) + 1),
        groups_(divide_up(blocks_.size(), group_blocks)) {
    for (size_t block = 0; block < blocks_.size(); ++block) {
      if (block % group_blocks == 0) groups_[block / group_blocks] = count_;
      blocks_[block] = static_cast<uint16_t>(count_ - groups_[block / group_blocks]);
      for (const uint64_t word : matches_in(block)) count_ += running_sums(byte_counts(word)) >> 56;
    }
  }

  [[nodiscard]] uint64_t count() const { return count_; }

  /// The number of matches that start before `index`.
  [[nodiscard]] uint64_t rank(uint64_t index) const {
    const Block matches = matches_in(index / block_bits);
    const uint64_t last = index % block_bits / 64;
    uint64_t counts = byte_counts(matches[last] & ((uint64_t{1} << (index % 64)) - 1));
    for (size_t i = 0; i + 1 < block_words; ++i) counts += byte_counts(matches[i]) & (0 - uint64_t{i < last});
    return before(index / block_bits) + (running_sums(counts) >> 56);
  }

  /// Prefetches the counts, but not the bits. Unless it is inlined, GCC finds that a call has no effect, and
  /// drops it.
  [[gnu::always_inline]] void prefetch_counts(uint64_t index) const {
    __builtin_prefetch(&blocks_[index / block_bits]);
  }

 protected:
  // The matches before a place in a block fit in a byte, and those before a block of a group in 16 bits.
  static constexpr size_t block_words = 4;
  static constexpr size_t block_bits = 64 * block_words;
  static constexpr size_t group_blocks = 256;
  static constexpr uint64_t each_byte = 0x0101010101010101;

  using Block = std::array<uint64_t, block_words>;

  // The baseline of x86-64 has no instruction that counts bits.
  static uint64_t byte_counts(uint64_t word) {
    word -= (word >> 1) & (0x55 * each_byte);
    word = (word & (0x33 * each_byte)) + ((word >> 2) & (0x33 * each_byte));
    return (word + (word >> 4)) & (0x0F * each_byte);
  }
  static uint64_t running_sums(uint64_t bytes) { return bytes * each_byte; }

  [[nodiscard]] uint64_t before(size_t block) const { return groups_[block / group_blocks] + blocks_[block]; }

  [[nodiscard]] Block matches_in(size_t block) const {
    const auto word = [&](size_t index) { return index < words_.size() ? words_[index] : 0; };
    Block matches{};
    for (size_t i = 0; i < block_words; ++i) {
      matches[i] = word((block * block_words) + i);
      if (pattern == BitPattern::one) continue;
      const uint64_t next = (matches[i] >> 1) | (word((block * block_words) + i + 1) << 63);
      matches[i] &= pattern == BitPattern::one_one ? next : ~next;
    }
    return matches;
  }

  std::span<const uint64_t> words_;
  LargeArray<uint16_t> blocks_;
  LargeArray<uint64_t> groups_;
  uint64_t count_ = 0;
};

/// Takes an eighth of a bit more for each match.
template <BitPattern pattern>
class BitSelector : public BitRanks<pattern> {
  using Ranks = BitRanks<pattern>;

 public:
  BitSelector() = default;
  explicit BitSelector(std::span<const uint64_t> words)
      : Ranks(words), hints_(divide_up(this->count(), step) + 1) {
    size_t block = 0;
    for (uint64_t number = 0; number < this->count(); number += step) {
      while (block + 1 < this->blocks_.size() && this->before(block + 1) <= number) ++block;
      hints_[number / step] = select_in(block, number);
    }
    hints_.span().back() = (64 * words.size()) - 1;
  }

  /// Where the match with this number, counted from 0, starts.
  [[nodiscard]] uint64_t select(uint64_t number) const {
    size_t block = hints_[number / step] / Ranks::block_bits;
    size_t range = (hints_[(number / step) + 1] / Ranks::block_bits) + 1 - block;
    for (; range > 1; range -= range / 2) {
      block += (range / 2) * static_cast<size_t>(this->before(block + (range / 2)) <= number);
    }
    return select_in(block, number);
  }

  /// Roughly select(number).
  [[nodiscard]] uint64_t estimate(uint64_t number) const {
    const uint64_t from = hints_[number / step];
    return from + ((hints_[(number / step) + 1] - from) * (number % step) / step);
  }

  [[gnu::always_inline]] void prefetch_estimate(uint64_t number) const {
    __builtin_prefetch(&hints_[number / step]);
  }

  /// For a select() whose answer is near `index`.
  [[gnu::always_inline]] void prefetch_near(uint64_t index) const {
    this->prefetch_counts(index);
    __builtin_prefetch(this->words_.data() + (saturating_subtract(index, Ranks::block_bits) / 64));
    __builtin_prefetch(this->words_.data() + (index / 64) + Ranks::block_words);
  }

 private:
  static constexpr uint64_t step = 512;

  // For each byte, the places of its set bits.
  static constexpr auto places_in_byte = [] {
    std::array<std::array<uint8_t, 8>, 256> table{};
    for (size_t byte = 0; byte < table.size(); ++byte) {
      size_t found = 0;
      for (uint8_t bit = 0; bit < 8; ++bit) {
        if (((byte >> bit) & 1) != 0) table[byte][found++] = bit;
      }
    }
    return table;
  }();

  [[nodiscard]] uint64_t select_in(size_t block, uint64_t number) const {
    const typename Ranks::Block matches = this->matches_in(block);
    number -= this->before(block);
    typename Ranks::Block sums{};
    typename Ranks::Block earlier{};
    size_t word = 0;
    for (size_t i = 0; i < matches.size(); ++i) {
      sums[i] = Ranks::running_sums(Ranks::byte_counts(matches[i]));
      if (i > 0) earlier[i] = earlier[i - 1] + (sums[i - 1] >> 56);
      word += i > 0 && earlier[i] <= number ? 1U : 0U;
    }
    number -= earlier[word];
    // The top bit of a byte is cleared if the running sum there exceeds the number.
    constexpr uint64_t top_bits = 0x80 * Ranks::each_byte;
    const uint64_t exceeding = ~(((number * Ranks::each_byte) | top_bits) - sums[word]) & top_bits;
    const auto shift = static_cast<unsigned>(std::countr_zero(exceeding) - 7);
    number -= ((sums[word] << 8) >> shift) & 0xFF;
    return (block * Ranks::block_bits) + (64 * word) + shift +
           places_in_byte[(matches[word] >> shift) & 0xFF][number];
  }

  // Where every `step`th match starts, and the last bit.
  LargeArray<uint64_t> hints_;
};

}  // namespace refrain
