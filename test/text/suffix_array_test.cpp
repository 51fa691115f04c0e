#include <algorithm>
#include <catch2/catch.hpp>

#include "support/brute_indexes.hpp"
#include "text/lcp.hpp"
#include "text/lpf.hpp"

namespace refrain::test {
TEMPLATE_TEST_CASE("suffix and LCP arrays agree with sorting the suffixes", "[suffix_array]", uint32_t,
                   uint64_t) {
  for (const NamedText& named : edge_texts(300)) {
    INFO(named.name);
    const Bytes plain = named.text;
    const Indexes expected = brute_force_indexes(plain);
    const auto suffixes = suffix_array<TestType>(plain);
    CHECK(std::ranges::equal(suffixes, expected.sa));
    CHECK(std::ranges::equal(permuted_lcp(plain, suffixes.span()), expected.plcp));
  }
}

TEMPLATE_TEST_CASE("longest previous factors agree with trying every source", "[suffix_array]", uint32_t,
                   uint64_t) {
  for (const NamedText& named : edge_texts(200)) {
    INFO(named.name);
    const Bytes plain = named.text;
    const Numbers longest = brute_force_indexes(plain).lpf;
    size_t right = 0;
    for_each_longest_previous_factor(
        plain, suffix_array<TestType>(plain), {}, [&](size_t position, size_t length, size_t source) {
          const bool occurs = source < position && brute_force_lce(plain, source, position) == length;
          if (position == right && length == longest[position] && (length == 0 ? source == 0 : occurs))
            ++right;
        });
    CHECK(right == plain.size());
  }
}

}  // namespace refrain::test
