#include <catch2/catch.hpp>
#include <random>

#include "simd/anchors.hpp"
#include "simd/byte_set.hpp"
#include "simd/compare.hpp"
#include "simd/complement.hpp"
#include "simd/pairs.hpp"
#include "support/simd_levels.hpp"
#include "support/texts.hpp"

namespace refrain::test {

TEST_CASE("comparisons agree with brute force on every vector level", "[simd]") {
  on_every_simd_level([] {
    std::mt19937_64 random(1);
    for (int round = 0; round < 1000; ++round) {
      const Text a = random_text(random() % 300, random());
      Text b = a;
      for (size_t edits = a.empty() ? 0 : random() % (round % 2 == 0 ? 3 : 40); edits > 0; --edits)
        ++b[random() % b.size()];
      const auto run = static_cast<unsigned>(1 + (random() % 32));
      size_t agreement = 0;
      while (agreement + run <= a.size() &&
             !std::ranges::equal(Bytes(a).subspan(agreement, run), Bytes(b).subspan(agreement, run)))
        ++agreement;
      REQUIRE(simd::find_agreement(a, b, run) == (agreement + run <= a.size() ? agreement : a.size()));
      REQUIRE(simd::common_prefix(a, b) ==
              static_cast<size_t>(std::mismatch(a.begin(), a.end(), b.begin()).first - a.begin()));
      REQUIRE(simd::common_suffix(a, b) ==
              static_cast<size_t>(std::mismatch(a.rbegin(), a.rend(), b.rbegin()).first - a.rbegin()));
    }
  });
}

TEST_CASE("the first listed pair is found on every vector level", "[simd]") {
  on_every_simd_level([] {
    for (uint64_t round = 0; round < 300; ++round) {
      const Text haystack = random_text(round * 3, round, 40);
      const Text pairs = random_text(2 * (1 + (round % 8)), round + 1000, 40);
      simd::PairClasses classes;
      size_t first = haystack.size();
      for (unsigned i = 0; i < pairs.size(); i += 2) {
        classes.add(i / 2, pairs[i], pairs[i + 1]);
        first = std::min(first, text_of(haystack).find(text_of(pairs).substr(i, 2)));
      }
      REQUIRE(simd::find_pair(haystack, classes) == first);
    }
  });
}

TEST_CASE("anchors agree with their definition on every vector level", "[simd]") {
  on_every_simd_level([] {
    std::mt19937_64 random(2);
    for (int round = 0; round < 200; ++round) {
      const Text plain = random_text(random() % 600, random());
      const size_t window = 8 + (random() % 57);
      const auto threshold = static_cast<uint32_t>(UINT32_MAX >> (random() % 7));
      const auto strands = round % 2 == 0 ? simd::Strands::one : simd::Strands::both;
      std::vector<uint32_t> expected;
      for (uint32_t i = 0; i + window <= plain.size(); ++i) {
        if (simd::AnchorHash::of(Bytes(plain).subspan(i, window), strands) < threshold) expected.push_back(i);
      }
      std::vector<uint32_t> found(saturating_subtract(plain.size() + 1, window));
      found.resize(simd::find_anchors(plain, window, strands, threshold, found));
      REQUIRE(found == expected);
    }
  });
}

TEST_CASE("the leading bytes of a set are counted on every vector level", "[simd]") {
  on_every_simd_level([] {
    std::mt19937_64 random(4);
    for (int round = 0; round < 500; ++round) {
      const Text plain = random_text(random() % 300, random());
      const Text left_out = random_text(random() % 6, random());
      const simd::ByteSet set([&](uint8_t byte) { return std::ranges::count(left_out, byte) == 0; });
      REQUIRE(std::cmp_equal(simd::count_leading(plain, set),
                             std::ranges::find_first_of(plain, left_out) - plain.begin()));
    }
  });
}

TEST_CASE("the reverse complement changes only bases", "[simd]") {
  on_every_simd_level([] {
    const Text strand = text("AACCGGTTacgtN\n\x01 GATTACA and more");
    Text other(strand.size());
    simd::reverse_complement(strand, other);
    CHECK(other == text("erom dna TGTAATC \x01\nNtgcaAACCGGTT"));
  });
}

}  // namespace refrain::test
