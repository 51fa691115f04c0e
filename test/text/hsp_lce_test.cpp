#include <catch2/catch.hpp>
#include <random>

#include "support/run_texts.hpp"
#include "text/hsp/dynamic_lce.hpp"

namespace refrain::test {
namespace {

hsp::Comparison scanned_comparison(Bytes text, size_t i, size_t j) {
  const Bytes a = text.subspan(i);
  const Bytes b = text.subspan(j);
  return {static_cast<uint64_t>(std::ranges::mismatch(a, b).in1 - a.begin()), text_of(a) < text_of(b)};
}

// A later or earlier occurrence of the bytes at `i`, or else any other position.
size_t likely_twin(const Text& text, size_t i, std::mt19937_64& random) {
  const size_t from = random() % text.size();
  const size_t found = text_of(text).find(text_of(text).substr(i, 12), from);
  return found == std::string_view::npos ? from : found;
}

}  // namespace

TEST_CASE("the dynamic LCE structure answers like a scan while it overwrites the text", "[hsp]") {
  const hsp::Tuning tuning =
      GENERATE(hsp::Tuning{1, 3, 16}, hsp::Tuning{2, 20, 50}, hsp::Tuning{4, 100, 999});
  std::mt19937_64 random(tuning.leaf_height);
  for (const auto& [name, text] : texts_with_runs(1500)) {
    if (text.empty()) continue;
    INFO(name << ", g " << tuning.least_interval);
    Text scrambled = text;
    {
      hsp::DynamicLce lce(scrambled, tuning, {});
      size_t wrong = 0;
      for (int round = 0; round < 200; ++round) {
        const size_t i = random() % text.size();
        const size_t j = likely_twin(text, i, random);
        if (i == j) continue;
        const hsp::Comparison expected = scanned_comparison(text, i, j);
        const hsp::Comparison found = lce.compare(i, j);
        wrong += found.length != expected.length || found.less != expected.less ? 1U : 0U;
        // Short pieces first, so that there are many intervals to merge.
        lce.cover(i, j, std::min(expected.length, round < 150 ? 3 * tuning.least_interval : unlimited));
      }
      CHECK(wrong == 0);
      Text read(text.size());
      lce.read(0, read);
      CHECK((read == text));
    }
    CHECK((scrambled == text));
  }
}

TEST_CASE("trees are built, merged and kept in the text", "[hsp]") {
  constexpr size_t size = 100'000;
  const Text document = random_text(size, 1);
  const Text text = document + document + document;
  Text scrambled = text;
  {
    // With no memory to spare, a node outside the text would be refused.
    hsp::DynamicLce lce(scrambled, {.leaf_height = 7, .least_interval = 10'000, .piece_size = 30'000},
                        {.memory = 0});
    lce.cover(0, size, 19'999);
    CHECK(lce.interval_count() == 0);
    lce.cover(0, size, 30'000);
    lce.cover(size + 55'000, 55'000, 20'000);
    CHECK(lce.interval_count() == 4);
    // A third copy needs no tree of its own.
    const Text with_two_trees = scrambled;
    lce.cover(size, 2 * size, 30'000);
    CHECK((scrambled == with_two_trees && lce.interval_count() == 5));
    lce.cover(0, size, 2 * size);
    CHECK(lce.interval_count() == 1);
    CHECK((scrambled != text));
    CHECK(lce.compare(7, (2 * size) + 7).length == size - 7);
  }
  CHECK((scrambled == text));
}

TEST_CASE("the text is restored when the trees run out of memory", "[hsp]") {
  const Text text = random_text(3000, 1) + random_text(3000, 1);
  Text scrambled = text;
  {
    // Leaves this short take far more than the bytes that they stand for.
    hsp::DynamicLce lce(scrambled, {.leaf_height = 1, .least_interval = 8}, {.memory = 0});
    CHECK_THROWS_WITH(lce.cover(0, 3000, 3000), Catch::Contains("does not fit in the text"));
    CHECK((scrambled != text));
  }
  CHECK((scrambled == text));
}

}  // namespace refrain::test
