#include <algorithm>
#include <catch2/catch.hpp>
#include <numeric>

#include "support/texts.hpp"
#include "text/lcp.hpp"
#include "text/lpf.hpp"

namespace refrain::test {
namespace {

size_t naive_shared_prefix(Bytes text, size_t a, size_t b) {
  const Bytes first = text.subspan(a);
  return static_cast<size_t>(std::ranges::mismatch(first, text.subspan(b)).in1 - first.begin());
}

}  // namespace

TEMPLATE_TEST_CASE("suffix and LCP arrays agree with sorting the suffixes", "[suffix_array]", uint32_t,
                   uint64_t) {
  for (const NamedText& named : edge_texts(300)) {
    INFO(named.name);
    const Bytes plain = named.text;
    std::vector<TestType> sorted(plain.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::ranges::sort(sorted, [&](size_t a, size_t b) {
      return std::ranges::lexicographical_compare(plain.subspan(a), plain.subspan(b));
    });
    std::vector<TestType> shared(plain.size());
    for (size_t rank = 1; rank < sorted.size(); ++rank) {
      shared[rank] = static_cast<TestType>(naive_shared_prefix(plain, sorted[rank - 1], sorted[rank]));
    }
    CHECK(std::ranges::equal(suffix_array<TestType>(plain), sorted));
    CHECK(std::ranges::equal(lcp_array(plain, suffix_array<TestType>(plain)), shared));
  }
}

TEMPLATE_TEST_CASE("longest previous factors agree with trying every source", "[suffix_array]", uint32_t,
                   uint64_t) {
  for (const NamedText& named : edge_texts(200)) {
    INFO(named.name);
    const Bytes plain = named.text;
    size_t right = 0;
    for_each_longest_previous_factor(
        plain, suffix_array<TestType>(plain), {}, [&](size_t position, size_t length, size_t source) {
          size_t longest = 0;
          for (size_t i = 0; i < position; ++i)
            longest = std::max(longest, naive_shared_prefix(plain, i, position));
          const bool occurs = source < position && naive_shared_prefix(plain, source, position) == length;
          if (position == right && length == longest && (length == 0 ? source == 0 : occurs)) ++right;
        });
    CHECK(right == plain.size());
  }
}

}  // namespace refrain::test
