#include "text/suffix_tree/suffix_stream.hpp"

#include <catch2/catch.hpp>

#include "support/run_texts.hpp"
#include "text/lcp.hpp"
#include "text/suffix_tree/difference_cover.hpp"

namespace refrain::test {

TEST_CASE("the difference cover shifts any two positions onto samples", "[suffix_tree]") {
  using Cover = DifferenceCover;
  const auto is_sample = [](size_t position) {
    return Cover::position_of(Cover::sample_at(position)) == position;
  };
  size_t misses = 0;
  for (size_t a = 0; a < Cover::period; ++a) {
    for (size_t b = 0; b < Cover::period; ++b) {
      if (!is_sample(a + Cover::shift(a, b)) || !is_sample(b + Cover::shift(a, b))) ++misses;
    }
  }
  CHECK(misses == 0);
}

TEMPLATE_TEST_CASE("the suffix stream is the suffix and LCP arrays", "[suffix_tree]", uint32_t, uint64_t) {
  std::vector<NamedText> texts = edge_texts(5000);
  for (const size_t size : {511U, 512U, 513U, 1024U, 1295U}) texts.push_back({"zeros", Text(size, 0)});
  texts.push_back({"the cover's period", periodic_text(6000, 512)});
  texts.push_back({"short runs", separated_runs(6000, 100, 1)});
  texts.push_back({"a tandem repeat", tandem_repeat(6000, 4, 150, 2)});
  for (const auto& [name, plain] : texts) {
    const auto suffixes_in_order = suffix_array<uint32_t>(plain);
    const auto plcp = permuted_lcp(plain, suffixes_in_order.span());
    for (const uint64_t round_size : {plain.size(), plain.size() / 7}) {
      INFO(name << " of " << plain.size() << " in rounds of " << round_size);
      std::vector<uint64_t> positions;
      std::vector<uint64_t> shared;
      stream_sorted_suffixes<TestType>(plain, round_size, {}, [&](std::span<const SortedSuffix> suffixes) {
        for (const SortedSuffix& suffix : suffixes) {
          positions.push_back(suffix.position);
          shared.push_back(suffix.shared);
        }
      });
      REQUIRE(positions.front() == plain.size());
      CHECK(std::ranges::equal(std::span(positions).subspan(1), suffixes_in_order));
      CHECK(std::ranges::equal(std::span(shared).subspan(1), suffixes_in_order, {}, {},
                               [&](uint32_t position) { return plcp[position]; }));
    }
  }
}

}  // namespace refrain::test
