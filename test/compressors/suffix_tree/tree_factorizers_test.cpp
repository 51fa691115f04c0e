#include <catch2/catch.hpp>
#include <map>

#include "support/calls.hpp"
#include "support/lz77_phrases.hpp"
#include "support/lz78_phrases.hpp"

namespace refrain::test {
namespace {

// The edge texts, and many short ones over tiny alphabets, where the special cases are.
std::vector<NamedText> tree_texts() {
  std::vector<NamedText> texts = edge_texts(1500);
  for (unsigned seed = 0; seed < 100; ++seed) {
    texts.push_back({"seed " + std::to_string(seed), random_text(1 + (seed * 7 % 60), seed, 2 + (seed % 2))});
  }
  const Text half = random_text(300, 1, 4);
  texts.push_back({"palindrome", text("a") + half + Text(half.rbegin(), half.rend()) + text("a")});
  texts.push_back({"runs", Text(700, 255) + Text(700, 0) + Text(701, 255)});
  return texts;
}

}  // namespace

TEST_CASE("the suffix trees give the leftmost longest LZ77 phrases", "[suffix_tree]") {
  for (const auto& [name, plain] : tree_texts()) {
    for (const bool classic : {false, true}) {
      const auto expected = brute_force_lz77(plain, classic ? Lz77Variant::classic : Lz77Variant::standard);
      for (const std::string tree : {"cst", "sst", "sst(1,in_place=true)", "sst(0.03,in_place=true)"}) {
        const std::string spec = "lz77(" + tree + (classic ? ",variant=classic)" : ")");
        INFO(spec << " on " << name);
        CHECK((phrases_of(plain, spec) == expected));
      }
    }
  }
}

TEST_CASE("the non-overlapping and reversed variants agree with brute force and round-trip",
          "[suffix_tree]") {
  const std::map<std::string, Lz77Variant> variants{
      {"non_overlapping", Lz77Variant::non_overlapping},
      {"reversed", Lz77Variant::reversed},
      {"reversed_overlapping", Lz77Variant::reversed_overlapping}};
  for (const auto& [name, plain] : tree_texts()) {
    for (const auto& [variant_name, variant] : variants) {
      const std::string spec = "lz77(sst,threshold=1,variant=" + variant_name + ")";
      INFO(spec << " on " << name);
      const std::vector<Phrase> phrases = phrases_of(plain, spec);
      CHECK(lz77_fault(plain, phrases, variant).empty());
      CHECK(phrase_lengths(phrases) == phrase_lengths(brute_force_lz77(plain, variant)));
      CHECK(round_trips(plain, {.spec = spec}));
    }
  }
}

TEST_CASE("the suffix trees give the LZ78 phrases, under any limit", "[suffix_tree]") {
  for (const auto& [name, plain] : tree_texts()) {
    for (const size_t limit : {0U, 1U, 9U}) {
      const std::vector<Phrase> expected = lz78_by_definition(plain, limit);
      for (const std::string tree : {"cst", "sst"}) {
        const std::string spec = "lz78(" + tree + ",limit=" + std::to_string(limit) + ")";
        INFO(spec << " on " << name);
        CHECK((phrases_of(plain, spec) == expected));
      }
    }
  }
}

// Only past 100,000 parentheses does sdsl use all levels of its structures.
TEST_CASE("the suffix trees agree with the other modules on larger texts, deep trees included",
          "[suffix_tree]") {
  const Text plain =
      wordy_text(30000, 3) + Text(30000, 0) + fibonacci_text(20000) + versioned_text(5000, 4, 2);
  const std::vector<Phrase> phrases = phrases_of(plain, "lz77(cst)");
  CHECK(lz77_fault(plain, phrases).empty());
  CHECK((phrase_lengths(phrases) == phrase_lengths(phrases_of(plain, "lz77(sa)"))));
  CHECK((phrases_of(plain, "lz77(sst)") == phrases));
  CHECK((phrases_of(plain, "lz77(sst(in_place=true))") == phrases));
  CHECK((phrases_of(plain, "lz78(cst,limit=30)") == lz78_by_definition(plain, 30)));
  CHECK((phrases_of(plain, "lz78(sst)") == lz78_by_definition(plain, 0)));
}

TEST_CASE("phrases of sst may end at the border of a window, cross it or cover it", "[suffix_tree]") {
  const Text head = wordy_text(700, 1);
  for (const size_t run : {16384U, 33000U}) {
    const Text plain = head + Text(run - head.size(), 0) + head + fibonacci_text(600) + wordy_text(500, 2);
    CHECK((phrases_of(plain, "lz77(sst,variant=classic)") == phrases_of(plain, "lz77(cst,variant=classic)")));
    CHECK((phrases_of(plain, "lz77(sst)") == phrases_of(plain, "lz77(cst)")));
  }
  const Text plain = wordy_text(1500, 1) + periodic_text(15500, 700) + wordy_text(500, 2);
  const std::vector<Phrase> phrases = phrases_of(plain, "lz77(sst,variant=non_overlapping)");
  CHECK(lz77_fault(plain, phrases, Lz77Variant::non_overlapping).empty());
  CHECK((phrase_lengths(phrases) == phrase_lengths(brute_force_lz77(plain, Lz77Variant::non_overlapping))));
}

TEST_CASE("trees of different blocks are built on several threads at once", "[suffix_tree]") {
  const Text plain = wordy_text(40000, 5);
  for (const std::string spec : {"lz77(cst,block=2K)", "lz77(sst,block=2K)"}) {
    CHECK((compress(plain, {.spec = spec, .threads = 4}) == compress(plain, {.spec = spec, .threads = 1})));
  }
}

}  // namespace refrain::test
