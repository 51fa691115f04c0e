#include <algorithm>
#include <catch2/catch.hpp>
#include <random>

#include "support/brute_indexes.hpp"
#include "text/induced_sorting.hpp"
#include "text/suffix_array.hpp"

namespace refrain::test {
namespace {

// Words from a small vocabulary, copies of earlier parts and runs. Their shares decide whether a level is
// named by the dictionary or by induction, and whether prefix doubling finishes or gives up.
std::vector<uint8_t> text_for_sorting(std::mt19937& random, size_t size) {
  const size_t alphabet = std::array<size_t, 5>{2, 4, 20, 100, 256}[random() % 5];
  const size_t longest_copy = size_t{1} << (random() % 15);
  const size_t copy_share = random() % 10;
  const auto symbol = [&] { return static_cast<uint8_t>(255 - (random() % alphabet)); };
  std::vector<uint8_t> text{symbol()};
  while (text.size() < size) {
    const size_t kind = random() % 64;
    if (kind < copy_share) {
      size_t source = random() % text.size();
      for (size_t left = random() % longest_copy; left > 0; --left) text.push_back(text[source++]);
    } else {
      text.insert(text.end(), kind == 63 ? random() % 40 : 1, symbol());
    }
  }
  text.resize(size);
  return text;
}

// Every second byte is a local minimum, so the array has no gap for the buckets of the reduced text.
std::vector<uint8_t> zigzag_noise(size_t size) {
  std::mt19937 random(5);
  std::vector<uint8_t> text(size);
  for (size_t i = 0; i < size; ++i) text[i] = static_cast<uint8_t>((random() % 128) + (i % 2 * 128));
  return text;
}

void check_last_column(Bytes text, unsigned step_bits, SuffixSorter sorter) {
  const auto suffixes = suffix_array<uint32_t>(text, {}, SuffixSorter::divsufsort);
  std::vector<uint8_t> bytes(text.size());
  std::vector<uint32_t> ranks(divide_up(text.size(), size_t{1} << step_bits));
  find_last_column(text, {bytes, ranks, step_bits}, {}, sorter);
  CHECK(std::ranges::equal(bytes, suffixes, {}, {},
                           [&](size_t position) { return position == 0 ? 0 : text[position - 1]; }));
  size_t right = 0;
  while (right < ranks.size() && suffixes[ranks[right]] == right << step_bits) ++right;
  CHECK(right == ranks.size());
}

}  // namespace

TEMPLATE_TEST_CASE("induced sorting agrees with libdivsufsort", "[suffix_array]", uint32_t, uint64_t) {
  std::mt19937 random(sizeof(TestType));
  for (size_t round = 0; round < 150; ++round) {
    INFO(round);
    const std::vector<uint8_t> text = text_for_sorting(random, 1 + (random() % (size_t{64} << (round % 11))));
    std::vector<TestType> suffixes(text.size(), 77);
    REQUIRE(induced::try_sorting(text, std::span(suffixes), {}));
    CHECK(std::ranges::equal(suffixes, suffix_array<TestType>(text, {}, SuffixSorter::divsufsort)));
  }
}

TEST_CASE("the last LMS substring is compared beyond its sorting key", "[suffix_array]") {
  // The alphabet decides how many symbols fit in a sorting key, and how many bits are left over.
  const uint32_t alphabet = GENERATE(8U, 256U, 1000U, 70'000U);
  for (const uint8_t last : {uint8_t{1}, uint8_t{7}}) {
    std::vector<uint8_t> text(900 * 30, 4);
    for (size_t i = 0; i < text.size(); i += 30) text[i] = 0;
    text.push_back(last);
    std::vector<uint32_t> order(text.size());
    sort_integer_suffixes(std::vector<uint32_t>(text.begin(), text.end()), alphabet, order);
    CHECK(std::ranges::equal(order, suffix_array<uint32_t>(text, {}, SuffixSorter::divsufsort)));
  }
}

TEST_CASE("a text whose buckets do not fit in the array is left to libdivsufsort", "[suffix_array]") {
  const std::vector<uint8_t> text = zigzag_noise(300'000);
  std::vector<uint32_t> suffixes(text.size());
  REQUIRE_FALSE(induced::try_sorting(text, std::span(suffixes), {}));
  sort_suffixes(text, suffixes);
  CHECK(std::ranges::is_sorted(suffixes, [&](size_t a, size_t b) {
    return std::ranges::lexicographical_compare(Bytes(text).subspan(a), Bytes(text).subspan(b));
  }));
  check_last_column(text, 10, SuffixSorter::induced);
}

TEST_CASE("the last column and its sampled ranks agree with the suffix array", "[suffix_array]") {
  const SuffixSorter sorter = GENERATE(SuffixSorter::induced, SuffixSorter::divsufsort);
  for (const NamedText& named : edge_texts(3000)) {
    INFO(named.name);
    check_last_column(named.text, static_cast<unsigned>(named.text.size() % 7), sorter);
  }
}

}  // namespace refrain::test
