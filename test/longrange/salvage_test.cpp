#include <catch2/catch.hpp>
#include <random>

#include "io/streams.hpp"
#include "support/genomes.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

// Salvages an archive, and checks that each byte is either right, or zero and reported. Returns for each
// byte whether it was lost. What is missing at the end counts as lost.
std::vector<bool> lost_bytes(const Text& damaged, const Text& plain) {
  MemorySource source(damaged);
  Text output;
  VectorSink out(output);
  std::vector<bool> lost(plain.size());
  Text expected = plain;
  salvage(source, out, {.threads = 2}, [&](uint64_t offset, uint64_t length) {
    REQUIRE(offset + length <= plain.size());
    std::fill_n(lost.begin() + static_cast<ptrdiff_t>(offset), length, true);
    std::ranges::fill(std::span(expected).subspan(offset, length), 0);
  });
  REQUIRE(output.size() <= plain.size());
  REQUIRE(std::ranges::equal(output, Bytes(expected).first(output.size())));
  std::fill(lost.begin() + static_cast<ptrdiff_t>(output.size()), lost.end(), true);
  return lost;
}

size_t count_lost(const std::vector<bool>& lost, size_t begin, size_t size) {
  const auto first = lost.begin() + static_cast<ptrdiff_t>(begin);
  return static_cast<size_t>(std::count(first, first + static_cast<ptrdiff_t>(size), true));
}

Text flipped_at(Text archive, size_t offset) {
  archive.at(offset) ^= 4;
  return archive;
}

}  // namespace

TEST_CASE("salvage loses the damaged blocks, their copies, and nothing else", "[longrange][salvage]") {
  constexpr size_t size = 400000;
  const Text bases = random_bases(size, 1);
  const Text other = random_text(size, 2);
  const Text plain = bases + other + bases + other_strand(bases) + other;
  const Text archive = compress(plain, {.spec = "longrange(noop,block=16K,dna=true)"});
  const std::vector<bool> lost = lost_bytes(flipped_at(archive, GENERATE(1000U, 200000U)), plain);
  CHECK(count_lost(lost, 0, size) >= 96 * KiB);
  CHECK(count_lost(lost, 0, size) <= 160 * KiB);
  CHECK(count_lost(lost, size, size) + count_lost(lost, 4 * size, size) == 0);
  size_t unlike_their_source = 0;
  for (size_t i = 0; i < size; ++i)
    unlike_their_source += lost[i] != lost[(2 * size) + i] || lost[i] != lost[(4 * size) - 1 - i] ? 1U : 0U;
  CHECK(unlike_their_source == 0);
}

TEST_CASE("salvage never gives a wrong byte of filtered or periodic data", "[longrange][salvage]") {
  std::mt19937_64 random(1);
  const std::vector<Text> genomes = strains(700000, 2, 1);
  const Text noise = random_text(300000, 2);
  const Text plain = noise + fasta_record("a", genomes[0]) + periodic_text(MiB, 90000, 3) + noise +
                     fasta_record("b", genomes[1]) + periodic_text(MiB, 7, 4) + random_text(200000, 5);
  const Text archive = compress(plain, {.spec = "longrange(sift(zstd(1),zstd(1)),block=32K,filters=all)"});
  for (int round = 0; round < 12; ++round) {
    Text damaged = flipped_at(archive, random() % archive.size());
    if (round % 3 == 0) damaged.resize(archive.size() / 2 + (random() % (archive.size() / 2)));
    const size_t lost = count_lost(lost_bytes(damaged, plain), 0, plain.size());
    if (round % 3 != 0) CHECK(lost < plain.size() * 9 / 10);
  }
  CHECK(count_lost(lost_bytes(Text(archive.begin(), archive.end() - 1), plain), 0, plain.size()) == 0);
}

TEST_CASE("FASTA that copies a few lost bases loses only those", "[longrange][salvage]") {
  const Text old = random_bases(900000, 1);
  const Text record = fasta_record(
      "new", random_bases(400000, 2) + Text(old.begin(), old.begin() + 7000) + random_bases(100000, 3));
  const Text first = fasta_record("old", old);
  const Text plain = first + Text(MiB - first.size(), '\n') + record;
  const Text archive = compress(plain, {.spec = "longrange(noop,block=16K,filters=fasta)"});
  const size_t lost = count_lost(lost_bytes(flipped_at(archive, 2000), plain), MiB, record.size());
  CHECK(lost >= 7000);
  CHECK(lost < 7200);
}

TEST_CASE("an addition is salvaged when the member before it is damaged", "[longrange][salvage]") {
  const Options options{.spec = "longrange(noop,block=16K)"};
  const Text old = random_text(MiB + 100000, 1);
  const Text added = random_text(100000, 2);
  const Text first = compress(old, options);
  const auto with_addition = [&](const Text& archive, const Text& plain) {
    MemorySource existing(archive);
    MemorySource in(plain);
    Text member;
    VectorSink out(member);
    append(existing, in, out, options);
    return archive + member;
  };
  const Text archive = with_addition(with_addition(first, added + old), added);
  const Text plain = old + added + old + added;

  // Without its last 200 KB, the first member says neither how large it is nor that it passes 1 MiB.
  const size_t wiped = GENERATE(size_t{1}, 200000);
  Text damaged = archive;
  std::ranges::fill(std::span(damaged).subspan(wiped == 1 ? 5000 : first.size() - wiped, wiped), 0x55);
  const std::vector<bool> lost = lost_bytes(damaged, plain);
  CHECK(count_lost(lost, 0, old.size()) > 0);
  CHECK(count_lost(lost, 0, old.size()) < wiped + 160000);
  CHECK(count_lost(lost, old.size() + added.size(), old.size()) == count_lost(lost, 0, old.size()));
  CHECK(count_lost(lost, old.size(), added.size()) +
            count_lost(lost, plain.size() - added.size(), added.size()) ==
        0);

  // Behind another archive of the same size, it keeps its own bytes and takes none of that one's.
  const Text other = random_text(old.size(), 3);
  const Text misplaced =
      compress(other, options) + Text(archive.begin() + static_cast<ptrdiff_t>(first.size()), archive.end());
  const std::vector<bool> foreign = lost_bytes(misplaced, other + added + old + added);
  CHECK(count_lost(foreign, 0, old.size() + added.size()) == 0);
  CHECK(count_lost(foreign, old.size() + added.size(), old.size()) == old.size());
}

}  // namespace refrain::test
