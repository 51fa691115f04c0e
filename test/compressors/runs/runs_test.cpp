#include <catch2/catch.hpp>
#include <random>

#include "compressors/runs/documented_decoder.hpp"
#include "support/blocks.hpp"
#include "support/harness.hpp"
#include "support/shaped_texts.hpp"
#include "support/simd_levels.hpp"

namespace refrain::test {

TEST_CASE("runs writes the documented bytes on every vector level", "[runs]") {
  std::vector<NamedText> texts = edge_texts(1500);
  texts.push_back({"runs", runs_of_many_lengths(600, 1)});
  texts.push_back({"a BWT", encoded_block("bwt", wordy_text(20000, 1))});
  for (const size_t size : {65541U, 65542U, 65543U, 2 * 65542U})
    texts.push_back({"one run", Text(size, 'a')});
  for (const NamedText& named : texts) {
    const Text& plain = named.text;
    if (plain.empty()) continue;
    INFO(named.name << " of " << plain.size());
    const Text encoded = encoded_block("runs", plain);
    CHECK((DocumentedRunDecoder(encoded).decode(plain.size()) == plain));
    on_every_simd_level([&] {
      CHECK((encoded_block("runs", plain) == encoded));
      CHECK((decoded_block("runs", encoded, plain.size()) == plain));
    });
  }
}

TEST_CASE("runs beats move-to-front coding after a BWT, and adds little to noise", "[runs]") {
  const Text words = wordy_text(300000, 1);
  CHECK(compress(words, {.spec = "bwt:runs"}).size() <
        compress(words, {.spec = "bwt:rle:mtf:encode(huff)"}).size() * 9 / 10);
  CHECK(encoded_block("runs", random_text(100000, 1)).size() < 105000);
}

TEST_CASE("runs rejects a wrong size and a wrong tree, and survives damage", "[runs]") {
  const Text plain = wordy_text(700, 2) + Text(300, 'z');
  const Text encoded = encoded_block("runs", plain);
  const auto error_in = [](const Text& block, size_t size) {
    return error_of([&] { decoded_block("runs", block, size); });
  };
  CHECK(error_in(encoded, plain.size() - 1) == ErrorCode::corrupt);
  CHECK(error_in(encoded, 100 * plain.size()) == ErrorCode::corrupt);
  CHECK(error_in(encoded + Text(4, 0), plain.size()) == ErrorCode::corrupt);
  // No byte is in the tree, and all bytes are right below the root.
  for (const uint8_t depths : Text{0, 0x55})
    CHECK(error_in(Text(64, depths) + Text(9, 0), 1) == ErrorCode::corrupt);

  std::mt19937_64 random(3);
  for (unsigned round = 0; round < 300; ++round) {
    Text damaged = encoded;
    damaged[random() % damaged.size()] ^= static_cast<uint8_t>(1 + (random() % 255));
    CHECK(error_in(damaged, plain.size()).value_or(ErrorCode::corrupt) == ErrorCode::corrupt);
  }
}

}  // namespace refrain::test
