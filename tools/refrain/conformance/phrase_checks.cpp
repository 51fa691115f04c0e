#include <future>

#include "conformance/suites.hpp"
#include "runtime/parallel.hpp"
#include "support/lz77_phrases.hpp"
#include "support/lz78_phrases.hpp"

namespace refrain::conformance {
namespace {

using Phrases = std::vector<Phrase>;

Phrases collect(unsigned threads, const std::function<void(PhraseSink&, const Context&)>& factorize) {
  const Context context{.threads = threads, .memory = default_memory()};
  test::PhraseList list;
  with_threads(context, [&] { factorize(list, context); });
  return std::move(list.phrases);
}

// Small enough for brute force.
std::vector<NamedText> phrase_inputs(Effort effort) {
  return test::edge_texts(effort == Effort::quick ? 600 : 5000);
}

template <typename Item>
void expect_greedy(const std::vector<Item>& found, const std::vector<Item>& wanted) {
  const auto first = std::ranges::mismatch(found, wanted).in1 - found.begin();
  expect(found == wanted, "phrase " + std::to_string(first) + " is not the one of the definition");
}

void expect_repeatable(const std::function<Phrases(unsigned threads)>& factorize) {
  const Phrases first = factorize(1);
  expect(factorize(1) == first, "the same text gives other phrases the second time");
  std::future<Phrases> beside = std::async(std::launch::async, factorize, 1U);
  expect(factorize(3) == first && beside.get() == first, "the phrases depend on the threads");
}

Phrases lz77_phrases(const Factorizer& factorizer, const Text& text, Lz77Variant variant, unsigned threads) {
  return collect(threads, [&](PhraseSink& out, const Context& context) {
    factorizer.factorize(text, variant, out, context);
  });
}

void for_each_variant(const Factorizer& factorizer, const std::function<void(Lz77Variant)>& check) {
  using enum Lz77Variant;
  bool any = false;
  for (const auto& named : {std::pair{standard, "standard"},
                            {classic, "classic"},
                            {non_overlapping, "non_overlapping"},
                            {reversed, "reversed"},
                            {reversed_overlapping, "reversed_overlapping"}}) {
    if (!factorizer.supports(named.first)) continue;
    any = true;
    on_input(std::string("variant ") + named.second, [&] { check(named.first); });
  }
  expect(any, "it supports no variant");
}

void check_lz77_phrases(const Factorizer& factorizer, Effort effort) {
  for_each_variant(factorizer, [&](Lz77Variant variant) {
    for (const NamedText& input : phrase_inputs(effort)) {
      if (input.text.empty()) continue;
      on_input(input.name, [&] {
        const Phrases phrases = lz77_phrases(factorizer, input.text, variant, 1);
        const std::string fault = test::lz77_fault(input.text, phrases, variant);
        expect(fault.empty(), fault);
        if (!factorizer.is_exact()) return;
        expect_greedy(test::phrase_lengths(phrases),
                      test::phrase_lengths(test::brute_force_lz77(input.text, variant)));
      });
    }
  });
}

void check_lz77_determinism(const Factorizer& factorizer, Effort effort) {
  const Text text = long_text(effort);
  bool first = true;
  for_each_variant(factorizer, [&](Lz77Variant variant) {
    if (!std::exchange(first, false) && effort == Effort::quick) return;
    expect_repeatable([&](unsigned threads) { return lz77_phrases(factorizer, text, variant, threads); });
  });
}

Phrases trie_phrases(const Trie& trie, Source& in, Scheme scheme, uint64_t limit, unsigned threads = 1) {
  return collect(threads, [&](PhraseSink& out, const Context& context) {
    trie.factorize(in, scheme, limit, out, context);
  });
}

Phrases defined_phrases(const Text& text, Scheme scheme, uint64_t limit) {
  return scheme == Scheme::lzw ? test::lzw_by_definition(text, limit) : test::lz78_by_definition(text, limit);
}

void for_each_scheme(const Trie& trie, const std::function<void(Scheme)>& check) {
  expect(trie.supports(Scheme::lz78) || trie.supports(Scheme::lzw), "it supports neither lz78 nor lzw");
  if (trie.supports(Scheme::lz78)) on_input("lz78", [&] { check(Scheme::lz78); });
  if (trie.supports(Scheme::lzw)) on_input("lzw", [&] { check(Scheme::lzw); });
}

void check_trie_phrases(const Trie& trie, Effort effort) {
  for_each_scheme(trie, [&](Scheme scheme) {
    for (const NamedText& input : phrase_inputs(effort)) {
      for (const uint64_t limit : {0U, 7U}) {
        on_input(input.name + " with limit " + std::to_string(limit), [&] {
          MemorySource in(input.text);
          expect_greedy(trie_phrases(trie, in, scheme, limit), defined_phrases(input.text, scheme, limit));
        });
      }
    }
  });
}

void check_trie_chunking(const Trie& trie, Effort effort) {
  const Text text = long_text(effort);
  for_each_scheme(trie, [&](Scheme scheme) {
    test::PipeSource in(text, 3);
    expect_greedy(trie_phrases(trie, in, scheme, 0), defined_phrases(text, scheme, 0));
  });
}

void check_trie_determinism(const Trie& trie, Effort effort) {
  const Text text = long_text(effort);
  for_each_scheme(trie, [&](Scheme scheme) {
    expect_repeatable([&](unsigned threads) {
      MemorySource in(text);
      return trie_phrases(trie, in, scheme, 0, threads);
    });
  });
}

}  // namespace

Suite<Factorizer> factorizer_suite() {
  return {{"phrases", check_lz77_phrases}, {"determinism", check_lz77_determinism}};
}

Suite<Trie> trie_suite() {
  return {{"phrases", check_trie_phrases},
          {"chunking", check_trie_chunking},
          {"determinism", check_trie_determinism}};
}

}  // namespace refrain::conformance
