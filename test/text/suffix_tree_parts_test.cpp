#include <catch2/catch.hpp>
#include <random>

#include "text/packed_arrays.hpp"
#include "text/sort_by_key.hpp"

namespace refrain::test {
namespace {

template <BitPattern pattern>
void check_counts(const PackedBits& bits, size_t size) {
  const BitSelector<pattern> selector(bits.words());
  size_t count = 0;
  size_t wrong = 0;
  for (size_t index = 0; index < size; ++index) {
    if (selector.rank(index) != count) ++wrong;
    const bool matches =
        bits[index] && (pattern == BitPattern::one || bits[index + 1] == (pattern == BitPattern::one_one));
    if (matches && selector.select(count++) != index) ++wrong;
  }
  CHECK(wrong == 0);
  CHECK(selector.count() == count);
}

}  // namespace

TEST_CASE("rank and select agree with counting, in dense and sparse bits", "[suffix_tree]") {
  const size_t size = GENERATE(1U, 255U, 256U, 140'000U);
  const size_t per_mille = GENERATE(0U, 1U, 500U, 1000U);
  std::mt19937 random(3);
  PackedBits bits(size);
  for (size_t index = 0; index < size; ++index) bits.assign(index, random() % 1000 < per_mille);
  check_counts<BitPattern::one>(bits, size);
  check_counts<BitPattern::one_zero>(bits, size);
  check_counts<BitPattern::one_one>(bits, size);
}

TEST_CASE("words keep their values when they are packed in place", "[suffix_tree]") {
  const uint32_t largest = GENERATE(1U, 100U, 65'535U, 0x7FFF'FFFFU);
  const auto value = [&](size_t index) { return static_cast<uint32_t>(index * 0x9E37'79B9) % (largest + 1); };
  const auto packed = PackedIntegers::from_words(1001, largest, [&](std::span<uint32_t> words) {
    for (size_t index = 0; index < words.size(); ++index) words[index] = value(index);
  });
  size_t right = 0;
  while (right < packed.size() && packed[right] == value(right)) ++right;
  CHECK(right == 1001);
}

TEST_CASE("sorting by key agrees with std::sort, also when its recursion is cut short", "[suffix_tree]") {
  struct Item {
    uint64_t key;
    bool operator==(const Item&) const = default;
  };
  std::mt19937 random(4);
  std::vector<Item> items(GENERATE(0U, 13U, 2000U));
  const size_t distinct = GENERATE(1U, 5U, 100'000U);
  for (Item& item : items) item.key = random() % distinct;
  std::vector<Item> expected = items;
  std::ranges::sort(expected, {}, &Item::key);
  sort_by_key<Item>(items, GENERATE(2U, 64U));
  CHECK((items == expected));
}

}  // namespace refrain::test
