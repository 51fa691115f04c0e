#include "compressors/adaptive/data_kind.hpp"

#include <catch2/catch.hpp>
#include <random>

#include "support/blocks.hpp"
#include "support/damage.hpp"
#include "support/genomes.hpp"
#include "support/harness.hpp"
#include "support/shaped_texts.hpp"

namespace refrain::test {

TEST_CASE("auto records the pipeline that it chose", "[adaptive]") {
  const auto chosen = [](const Text& plain) {
    const Text archive = compress(plain, {.spec = "auto(other=noop,x86=x86,fasta=noop:noop)"});
    MemorySource source(archive);
    return inspect(source).at(0).spec;
  };
  CHECK(chosen({}) == "noop@1");
  CHECK(chosen(wordy_text(5000, 1)) == "noop@1");
  CHECK(chosen(random_text(50000, 1)) == "noop@1");
  CHECK(chosen(text("\177ELF") + Text(14, 0) + Text{62, 0}) == "x86@1");
  CHECK(chosen(fasta_record("a", random_bases(500, 1))) == "noop@1:noop@1");
  // A shard may start anywhere, and an assembly with a long gap.
  CHECK(chosen(random_bases(500, 1)) == "noop@1:noop@1");
  CHECK(chosen(fasta_record("a", Text(5000, 'N'))) == "noop@1:noop@1");
  CHECK(error_of([] { resolve_spec("auto:zstd"); }) == ErrorCode::misuse);
}

TEST_CASE("text, other data and noise are told apart", "[adaptive]") {
  CHECK(looks_like_text(wordy_text(50000, 1) + Text(5000, 0) + text("naïve 文字")));
  CHECK_FALSE(looks_like_text(random_text(50000, 1, 16)));
  CHECK(looks_incompressible(random_text(50000, 1)));
  CHECK_FALSE(looks_incompressible(random_text(2 * MiB, 1) + wordy_text(5000, 1)));
}

TEST_CASE("sift gives each kind of cell to its pipeline, and noise to none", "[adaptive]") {
  constexpr size_t part = 128 * KiB;
  const Text words = wordy_text(part, 1);
  const Text binary = random_text(part, 2, 16);
  const Text bases = random_bases(part, 3);
  const Text plain = words + binary + random_text(part, 4) + bases + words + Text{1, 2, 3};
  const auto saved_by = [&](const std::string& spec) {
    REQUIRE(round_trips(plain, {.spec = spec}));
    return static_cast<double>(plain.size() - compress(plain, {.spec = spec}).size()) / part;
  };
  // The second copy of the words is found, since the two are compressed together.
  CHECK(saved_by("sift(zstd,noop,noop)") > 1.5);
  CHECK(std::abs(saved_by("sift(noop,encode(huff),noop)") - 0.5) < 0.01);
  CHECK(std::abs(saved_by("sift(noop,noop,acgt)") - 0.75) < 0.01);
}

TEST_CASE("sift puts the cells of all kinds back in any order", "[adaptive]") {
  constexpr size_t cell = 4 * KiB;
  const std::array sources{wordy_text(100 * cell, 1), random_text(100 * cell, 2, 16),
                           random_bases(100 * cell, 3), random_text(100 * cell, 4)};
  std::mt19937_64 random(GENERATE(range(0U, 6U)));
  Text plain;
  for (size_t start = 0; start < 100 * cell; start += cell)
    plain = std::move(plain) + part_of(sources.at(random() % 4), start, start + cell);
  plain.resize(plain.size() - (random() % cell));
  const Text archive = compress(plain, {.spec = "sift(noop,encode(huff),acgt)"});
  CHECK((decompress(archive) == plain));
  // Each kind has about a quarter of the cells. Even single cells of noise are stored, and do not spoil the
  // Huffman code.
  CHECK(archive.size() < plain.size() * 8 / 10);
}

TEST_CASE("trial keeps the smallest result on numbers, and tries no rival on prose", "[adaptive]") {
  const auto chosen = [](const std::string& spec, const Text& plain) {
    const Text encoded = encoded_block(spec, plain);
    CHECK((decoded_block(spec, encoded, plain.size()) == plain));
    return encoded.at(0);
  };
  // The larger size is judged by a sample first.
  const size_t size = GENERATE(10 * KiB, 400 * KiB);
  Text table(size);
  for (size_t i = 0; i < size / 8; ++i) store(table, 8 * i, uint64_t{0x0102030405000000} + (977 * i));
  for (const Text& numbers :
       {counting_text(size, "%u\n"), counting_text(size, "{\"id\":%u,\"state\":\"done\"}\n"), table}) {
    CHECK(chosen("trial(noop,encode(huff),zstd)", numbers) == 2);
    CHECK(chosen("trial(zstd,encode(huff),zstd)", numbers) == 0);
  }
  CHECK(chosen("trial(noop,zstd)", wordy_text(size, 1)) == 0);
  CHECK(error_of([] { decoded_block("trial(noop)", Text{5, 'a'}, 1); }) == ErrorCode::corrupt);
}

}  // namespace refrain::test
