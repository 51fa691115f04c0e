#include <catch2/catch.hpp>

#include "compressors/lz77/sa_factorizer.hpp"
#include "support/lz77_phrases.hpp"

namespace refrain::test {

TEMPLATE_TEST_CASE("sa agrees with brute force at both index widths", "[lz77]", uint32_t, uint64_t) {
  for (const Lz77Variant variant : {Lz77Variant::standard, Lz77Variant::classic}) {
    for (const auto& [name, plain] : edge_texts(1000)) {
      INFO(name);
      PhraseList found;
      factorize_with_suffix_array<TestType>(plain, variant, found, {});
      CHECK(lz77_fault(plain, found.phrases, variant).empty());
      CHECK(phrase_lengths(found.phrases) == phrase_lengths(brute_force_lz77(plain, variant)));
    }
  }
}

}  // namespace refrain::test
