#include <catch2/catch.hpp>

#include "compressors/lcpcomp/longest_first.hpp"
#include "compressors/lcpcomp/resolve_copies.hpp"
#include "io/buffer.hpp"
#include "pipeline/instantiate.hpp"
#include "support/calls.hpp"
#include "support/lz77_phrases.hpp"

namespace refrain::test {
namespace {

// The definition: take the longest copy, cut the others back, and repeat.
std::vector<Phrase> longest_first_by_search(const Text& plain, size_t threshold) {
  const LargeArray<uint32_t> suffixes = suffix_array<uint32_t>(plain);
  const LargeArray<uint32_t> sources = preceding_suffixes(suffixes.span());
  LargeArray<uint32_t> lengths = permuted_lcp(plain, suffixes.span());
  std::vector<Phrase> starting_at;
  for (const uint8_t byte : plain) starting_at.push_back({.length = 1, .symbol = byte});
  while (!plain.empty() && std::ranges::max(lengths) >= threshold) {
    const auto start = static_cast<uint32_t>(std::ranges::max_element(lengths) - lengths.begin());
    starting_at[start] = {.length = lengths[start], .source = sources[start]};
    std::fill_n(&lengths[start], starting_at[start].length, 0);
    for (uint32_t i = 0; i < start; ++i) lengths[i] = std::min(lengths[i], start - i);
  }
  std::vector<Phrase> phrases;
  for (size_t start = 0; start < plain.size(); start += phrases.back().length)
    phrases.push_back(starting_at[start]);
  return phrases;
}

struct TwoWayCopy {
  uint64_t length;
  int64_t offset;
};

// Decodes the copies, followed by the literal 'x'.
template <TextIndex Index>
std::string resolved(const std::vector<TwoWayCopy>& copies, size_t size) {
  const auto coder = make_module<Coder>("vbyte", Kind::coder);
  Buffer encoded;
  CopyWriter writer(*coder, encoded, size, 1);
  for (const TwoWayCopy& copy : copies)
    writer.add_copy(copy.length, zigzag(static_cast<uint64_t>(copy.offset)));
  writer.add_literals(bytes_of("x"));
  writer.finish();
  CopyReader reader(*coder, encoded.bytes(), size, 1);
  Text plain(size);
  resolve_copies<Index>(reader, plain, {});
  return std::string(text_of(plain));
}

}  // namespace

TEST_CASE("lcpcomp takes the longest repeat first", "[lcpcomp]") {
  std::vector<NamedText> texts = edge_texts(500);
  for (unsigned seed = 0; seed < 100; ++seed)
    texts.push_back({"random", random_text(3 * seed, seed, 2 + (seed % 3))});
  for (const auto& [name, plain] : texts) {
    for (const size_t threshold : {1U, 2U, 5U}) {
      INFO(name << " of " << plain.size() << " at threshold " << threshold);
      const std::vector<Phrase> expected = longest_first_by_search(plain, threshold);
      const std::string spec = "lcpcomp(" + std::to_string(threshold) + ",gamma)";
      CHECK((phrases_of(plain, spec) == expected));
      CHECK(round_trips(plain, {.spec = spec}));
      PhraseList wide;
      LongestFirst<uint64_t>(plain, threshold, {}).write(wide, {});
      CHECK((wide.phrases == expected));
    }
  }
}

TEMPLATE_TEST_CASE("lcpcomp follows copies both ways, and rejects cycles and stray copies", "[lcpcomp]",
                   uint32_t, uint64_t) {
  CHECK(resolved<TestType>({{2, 1}, {1, 2}, {1, -3}}, 5) == "xxxxx");
  const auto failure = [](const std::vector<TwoWayCopy>& copies) {
    return message_of([&] { resolved<TestType>(copies, 5); });
  };
  CHECK_THAT(failure({{4, 0}}), Catch::Contains("cycle"));
  CHECK_THAT(failure({{2, 2}, {2, -2}}), Catch::Contains("cycle"));
  CHECK_THAT(failure({{3, 1}, {1, -1}}), Catch::Contains("cycle"));
  CHECK_THAT(failure({{4, 2}}), Catch::Contains("outside"));
  CHECK_THAT(failure({{4, -1}}), Catch::Contains("outside"));
}

}  // namespace refrain::test
