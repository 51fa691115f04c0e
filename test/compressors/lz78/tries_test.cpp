#include <catch2/catch.hpp>

#include "compressors/lz78/compact_table.hpp"
#include "compressors/lz78/fingerprint.hpp"
#include "support/calls.hpp"
#include "support/lz77_phrases.hpp"
#include "support/lz78_phrases.hpp"

namespace refrain::test {
namespace {

constexpr std::array online_tries = {"binary",         "ternary",           "hash", "hash(0.95,true)",
                                     "hash(0.1)",      "rolling",           "cht",  "cht(load=0.9)",
                                     "cht(load=0.05)", "rolling(0.95,true)"};
constexpr std::array default_tries = {"binary", "ternary", "hash", "rolling", "cht"};

std::string trie_spec(const std::string& scheme, const std::string& trie, uint64_t limit = 0) {
  return scheme + "(" + trie + ",limit=" + std::to_string(limit) + ")";
}

std::string with_bars(std::string_view plain, const std::string& spec) {
  std::string cut;
  for (const Phrase& phrase : phrases_of(text(plain), spec)) {
    cut.append(cut.empty() ? "" : "|").append(plain.substr(0, phrase.length));
    plain.remove_prefix(phrase.length);
  }
  return cut;
}

/// Delivers short reads, and claims any size.
class HintedSource final : public Source {
 public:
  HintedSource(Bytes bytes, size_t most, std::optional<uint64_t> hint) : in_(bytes, most), hint_(hint) {}

  size_t read(MutableBytes out) override { return in_.read(out); }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return hint_; }

 private:
  PipeSource in_;
  std::optional<uint64_t> hint_;
};

uint64_t fingerprint_of_text(const Text& plain) {
  uint64_t fingerprint = 0;
  for (const uint8_t symbol : plain) fingerprint = lz78::extend_fingerprint(fingerprint, symbol);
  return fingerprint;
}

}  // namespace

TEST_CASE("every trie factorizes the example of the thesis", "[lz78]") {
  for (const std::string trie : default_tries) {
    CHECK(with_bars("aaababaaabaaba", trie_spec("lz78", trie)) == "a|aa|b|ab|aaa|ba|aba");
    CHECK(with_bars("aaababaaabaaba", trie_spec("lzw", trie)) == "a|aa|b|a|ba|aab|aaba");
  }
}

TEST_CASE("every trie agrees with the definitions", "[lz78]") {
  std::vector<NamedText> texts = edge_texts(2500);
  for (unsigned seed = 0; seed < 40; ++seed) {
    texts.push_back({"seed " + std::to_string(seed), random_text(seed * 3, seed, 1 + (seed % 4))});
  }
  for (const auto& [name, plain] : texts) {
    for (const uint64_t limit : {0U, 7U, 300U}) {
      const auto lz78_phrases = lz78_by_definition(plain, limit);
      const auto lzw_phrases = lzw_by_definition(plain, limit);
      for (const std::string trie : online_tries) {
        INFO(trie << " on " << name << " with the limit " << limit);
        CHECK((phrases_of(plain, trie_spec("lz78", trie, limit)) == lz78_phrases));
        CHECK((phrases_of(plain, trie_spec("lzw", trie, limit)) == lzw_phrases));
      }
    }
  }
}

TEST_CASE("tries grow correctly whatever the reads and the size hint", "[lz78]") {
  const Text plain = wordy_text(20000, 3) + random_text(20000, 4) + random_text(20000, 5, 2);
  const std::string scheme = GENERATE("lz78", "lzw");
  const auto expected = scheme == "lzw" ? lzw_by_definition(plain) : lz78_by_definition(plain);
  const std::vector<std::pair<size_t, std::optional<uint64_t>>> sources = {
      {1, std::nullopt}, {7, 0}, {4099, plain.size() / 3}, {plain.size(), plain.size()}, {13, GiB}};
  for (const std::string trie : online_tries) {
    for (const auto& [most, hint] : sources) {
      INFO(scheme << " with " << trie << " and reads of " << most);
      HintedSource in(plain, most, hint);
      PhraseList out;
      factorize(in, out, {.spec = trie_spec(scheme, trie), .threads = 1});
      CHECK((out.phrases == expected));
    }
  }
}

TEST_CASE("scouts change no phrase", "[lz78]") {
  // Random bytes make the trie large enough to be scouted. Then come short and long phrases, new edges
  // within a window, and stretches on which scouts fail.
  const Text plain = random_text(70000, 1) + random_text(60000, 2, 3) + versioned_text(700, 40, 3) +
                     periodic_text(30000, 5) + wordy_text(60000, 4) + random_text(50000, 5, 2);
  const std::string scheme = GENERATE("lz78", "lzw");
  // The limit empties the dictionary in the middle of a window.
  const uint64_t limit = GENERATE(0U, 40000U);
  const auto expected = scheme == "lzw" ? lzw_by_definition(plain, limit) : lz78_by_definition(plain, limit);
  REQUIRE(expected.size() > 50000);
  for (const std::string trie : default_tries) {
    for (const size_t most : {size_t{997}, plain.size()}) {
      INFO(trie_spec(scheme, trie, limit) << " with reads of " << most);
      PipeSource in(plain, most);
      PhraseList out;
      factorize(in, out, {.spec = trie_spec(scheme, trie, limit), .threads = 1});
      CHECK((out.phrases == expected));
    }
  }
}

TEST_CASE("rolling is exact when whole fingerprints collide", "[lz78]") {
  // A Thue-Morse word and its complement have one fingerprint modulo 2^64, whatever the base.
  const Text word = thue_morse_text(1024);
  Text complement = word;
  for (uint8_t& symbol : complement) symbol = symbol == word[0] ? word[1] : word[0];
  REQUIRE(fingerprint_of_text(word) == fingerprint_of_text(complement));

  // Every prefix of both becomes a phrase. Then both are extended alike, which collides again.
  Text plain;
  for (const Text& whole : {word, complement}) {
    for (auto end = whole.begin(); end != whole.end();) plain.insert(plain.end(), whole.begin(), ++end);
  }
  plain = plain + word + text("x") + complement + text("x") + complement + text("xy") + word + text("xy");
  const auto phrases = phrases_of(plain, "lz78(rolling)");
  REQUIRE(phrases.size() == 2052);
  CHECK(phrases[2047] == Phrase{.length = 1024, .source = 2047, .symbol = complement.back()});
  CHECK(phrases[2048] == Phrase{.length = 1025, .source = 1024, .symbol = 'x'});
  CHECK(phrases[2049] == Phrase{.length = 1025, .source = 2048, .symbol = 'x'});
  CHECK(phrases[2050] == Phrase{.length = 1026, .source = 2050, .symbol = 'y'});
  CHECK(phrases[2051] == Phrase{.length = 1026, .source = 2049, .symbol = 'y'});
}

TEST_CASE("a compact slot gives back its parent at every table size", "[lz78]") {
  const uint64_t capacity = GENERATE(uint64_t{1}, 255U, 256U, 70000U, 1U << 31, lz78::max_phrases);
  const lz78::CompactLayout layout(capacity, GENERATE(0.05, 0.9));
  const auto last = static_cast<lz78::Node>(capacity + lz78::alphabet_size);
  for (uint64_t step = 0; step <= 200; ++step) {
    const auto parent = static_cast<lz78::Node>(last * step / 200);
    const auto [home, tag] = layout.address(parent);
    const uint64_t distance = step % lz78::CompactLayout::farthest;
    std::array<uint8_t, 64> packed{};
    layout.set(packed, step % 8, layout.slot(tag + distance, last));
    const uint64_t slot = layout.get(packed, step % 8);
    REQUIRE(home + distance < layout.section_slots());
    REQUIRE(layout.parent(slot, home + distance) == parent);
    REQUIRE(layout.child(slot) == last);
  }
}

TEST_CASE("the compact table keeps the edges that are far from home", "[lz78]") {
  lz78::Growth growth(std::nullopt, 0, GiB);
  lz78::CompactTable table(0.9);
  growth.reach(4000, 0);
  const auto nodes = static_cast<lz78::Node>(table.grow(growth));
  // Three edges a node are more than the table was made for.
  const auto expect_all = [&](bool present) {
    size_t wrong = 0;
    for (lz78::Node edge = 0; edge < 3 * nodes; ++edge) {
      const lz78::Node child = 1 + ((edge * 7) % nodes);
      const lz78::Node found = table.find_or_add(1 + (edge / 3), static_cast<uint8_t>(edge % 3), child);
      if (found != (present ? child : 0)) ++wrong;
    }
    CHECK(wrong == 0);
  };
  expect_all(false);
  CHECK(table.overflow_size() > 100);
  expect_all(true);
  for (const uint64_t phrases : {5000U, 30000U}) {
    growth.reach(phrases, 0);
    table.grow(growth);
    expect_all(true);
  }
  CHECK(table.overflow_size() == 0);
}

TEST_CASE("a trie that outgrows its memory names the limit, which then helps", "[lz78]") {
  const Text plain = random_text(600000, 9);
  constexpr uint64_t memory = 13 * MiB;
  for (const std::string trie : default_tries) {
    INFO(trie);
    const auto unbounded = [&] { compress(plain, {.spec = trie_spec("lzw", trie), .memory = memory}); };
    CHECK(error_of(unbounded) == ErrorCode::memory_limit);
    CHECK_THAT(message_of(unbounded), Catch::Contains("limit=") && Catch::Contains("--memory"));
    CHECK(round_trips(plain, {.spec = trie_spec("lzw", trie, 20000), .memory = memory}));
  }
}

TEST_CASE("resize hints trim the last growth, and 32-bit nodes are never passed", "[lz78]") {
  lz78::Growth growth(2000000, 0, unlimited);
  CHECK(growth.wanted() == 2000);
  growth.reach(10000, 50000);
  CHECK(growth.wanted() == 20000);
  growth.reach(150000, 1500000);
  CHECK(growth.wanted() == 200000);
  growth.reach(lz78::max_phrases - 1, 1999999);
  CHECK(growth.wanted() == lz78::max_phrases);
  CHECK_THAT(message_of([&] { growth.reach(lz78::max_phrases, 1999999); }), Catch::Contains("limit="));
}

}  // namespace refrain::test
