// What the threads share: the sample table, the rounds of the matcher, and the copies of a block.
#include <catch2/catch.hpp>
#include <map>
#include <random>

#include "io/streams.hpp"
#include "longrange/decode/decoder.hpp"
#include "longrange/match/sample_index.hpp"
#include "simd/complement.hpp"
#include "support/genomes.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

using longrange::SampleIndex;
using longrange::SampleTable;
using longrange::slice_size;
using longrange::SliceSamples;

const Context several_threads{.threads = 3};

SliceSamples list_of(uint64_t begin, std::span<const longrange::Sample> samples, bool looked_up) {
  SliceSamples list{.begin = begin};
  for (const longrange::Sample& sample : samples)
    list.samples.emplace_back(sample.hash, sample.position - begin, looked_up);
  return list;
}

std::vector<uint64_t> sources_of(const SampleIndex& index, const longrange::Sample& sample) {
  std::vector<uint64_t> sources;
  index.find(sample, [&](uint64_t source) { sources.push_back(source); });
  return sources;
}

// A block of random literals and copies, whose bytes are added to `plain` one by one.
longrange::Block random_block(Text& plain, size_t span, std::mt19937_64& random) {
  const auto up_to_bits = [&](unsigned bits) { return 1 + (random() % (uint64_t{1} << (random() % bits))); };
  longrange::Block block{.position = plain.size()};
  while (plain.size() < block.position + span) {
    const Text literals = random_text(plain.empty() ? 100 : up_to_bits(8) - 1, random());
    block.literals.write(literals);
    plain.insert(plain.end(), literals.begin(), literals.end());
    const uint64_t position = plain.size();
    const uint64_t source = position - std::min(up_to_bits(24), position);
    const bool reverse = random() % 4 == 0;
    const uint64_t length =
        std::min(up_to_bits(random() % 100 == 0 ? 20 : 10), reverse ? source + 1 : unlimited);
    const longrange::Diagonal diagonal{.offset = reverse ? position + source : position - source,
                                       .reverse = reverse};
    block.copies.push_back(longrange::Copy::along(diagonal, position, literals.size(), length));
    plain.resize(position + length);
    if (reverse) {
      simd::reverse_complement(Bytes(plain).subspan(source + 1 - length, length),
                               MutableBytes(plain).last(length));
    } else {
      for (size_t i = 0; i < length; ++i) plain[position + i] = plain[source + i];
    }
  }
  block.span = plain.size() - block.position;
  return block;
}

}  // namespace

TEST_CASE("an exchange gives each sample the latest earlier samples with its hash", "[longrange][threads]") {
  constexpr size_t ways = 2;
  constexpr uint64_t start = 12345;
  const bool looked_up = GENERATE(false, true);
  std::mt19937_64 random(1);
  // So few that no bucket overflows.
  std::vector<uint64_t> hashes(300);
  std::ranges::generate(hashes, std::ref(random));
  SampleIndex index(MiB, ways);
  index.begin_input(start);
  std::map<uint64_t, std::vector<uint64_t>> seen;
  using Pairs = std::vector<std::pair<uint64_t, uint64_t>>;
  for (uint64_t round = start; round < start + (12 * slice_size); round += 4 * slice_size) {
    std::vector<SliceSamples> lists;
    std::vector<Pairs> expected;
    for (uint64_t begin = round; lists.size() < 4; begin += slice_size) {
      std::vector<longrange::Sample> samples;
      expected.emplace_back();
      for (uint64_t position = begin; position < begin + slice_size; position += 1 + (random() % 100)) {
        samples.push_back({.position = position, .hash = hashes[random() % hashes.size()]});
        std::vector<uint64_t>& earlier = seen[samples.back().hash];
        for (const uint64_t source : earlier) {
          if (!looked_up || source >= round) expected.back().emplace_back(position, source);
        }
        earlier.insert(earlier.begin(), position);
        earlier.resize(std::min(earlier.size(), ways));
      }
      lists.push_back(list_of(begin, samples, looked_up));
    }
    with_threads(several_threads, [&] { index.exchange(lists, several_threads); });
    for (size_t i = 0; i < lists.size(); ++i) {
      Pairs found;
      for (const longrange::Candidate candidate : lists[i].candidates) {
        const uint64_t position = round + (i * slice_size) + candidate.offset();
        found.emplace_back(position, index.source_of(position, candidate));
      }
      REQUIRE((found == expected[i]));
    }
  }
}

TEST_CASE("both strands of DNA have the same samples", "[longrange]") {
  std::mt19937_64 random(3);
  Text bases(4000);
  std::ranges::generate(bases, [&] { return bytes_of("ACGT")[random() % 4]; });
  Text other(bases.size());
  simd::reverse_complement(bases, other);
  for (size_t window = 8; window <= 64; ++window) {
    longrange::Sampler sampler(window, true);
    std::map<uint64_t, uint64_t> forwards;
    std::map<uint64_t, uint64_t> backwards;
    for (const auto& [position, hash] : sampler.sample(bases, 0, 16)) forwards[position] = hash;
    for (const auto& [position, hash] : sampler.sample(other, 0, 16))
      backwards[bases.size() - window - position] = hash;
    CHECK(forwards == backwards);
    CHECK(forwards.size() > bases.size() / 24);
    CHECK(forwards.size() < bases.size() / 12);
  }
}

TEST_CASE("samples from before the input are found however far back they lie", "[longrange]") {
  std::mt19937_64 random(2);
  constexpr uint64_t start = uint64_t{100} << 40;
  std::vector<longrange::Sample> samples;
  std::vector<SliceSamples> lists;
  while (samples.size() < 50) {
    samples.push_back({.position = random() % start, .hash = random()});
    lists.push_back(list_of(samples.back().position, {&samples.back(), 1}, true));
  }
  SampleIndex index(MiB, 2);
  index.add_earlier(lists, {});
  index.begin_input(start);
  for (const longrange::Sample& sample : samples)
    CHECK(sources_of(index, {.position = start + 7, .hash = sample.hash}) == std::vector{sample.position});
}

TEST_CASE("a sample table keeps its samples as it grows, and some of the oldest once it is full",
          "[longrange][threads]") {
  const auto fill = [](SampleTable& table, uint64_t count) {
    std::mt19937_64 hashes(1);
    for (uint64_t i = 0; i < count; ++i)
      table.exchange({.position = i, .hash = hashes()}, [](uint64_t /*source*/) {});
  };
  const auto found_again = [](const SampleTable& table, uint64_t count) {
    std::mt19937_64 hashes(1);
    uint64_t found = 0;
    for (uint64_t i = 0; i < count; ++i)
      table.find({.position = GiB, .hash = hashes()},
                 [&](uint64_t source) { found += source == i ? 1U : 0U; });
    return found;
  };
  SampleTable growing(32 * MiB, 2);
  fill(growing, 10000);
  const uint64_t before = found_again(growing, 10000);
  CHECK(before > 9900);
  with_threads(several_threads, [&] { growing.reserve(GiB, several_threads); });
  CHECK(found_again(growing, 10000) == before);

  SampleTable full(SampleTable::min_size, 2);
  fill(full, 10 * SampleTable::min_size / sizeof(uint64_t));
  CHECK(found_again(full, 10000) > 100);
}

TEST_CASE("a far copy is found by the one sample that a full table has kept of it", "[longrange]") {
  constexpr size_t piece_size = 4 * KiB;
  constexpr size_t pieces = 256;
  Text plain = random_text(26 * MiB, 1);
  const size_t noise_size = plain.size();
  plain.resize(noise_size + (pieces * piece_size));
  for (size_t i = 0; i < pieces; ++i) {
    copy_bytes(Bytes(plain).subspan(i * 101 % pieces * piece_size, piece_size),
               MutableBytes(plain).subspan(noise_size + (i * piece_size)));
  }
  // The table keeps one sample for about 3 KiB, so 70% of the pieces have one, and 35% have two.
  const Text archive = compress(plain, {.spec = "longrange(noop,table=256K,relax=1)"});
  CHECK(archive.size() < noise_size + (pieces * piece_size * 45 / 100));
}

TEST_CASE("repeats within a round and across its seams cost next to nothing", "[longrange][threads]") {
  // From 4 MiB on, one round holds the noise and all its copies.
  const Text noise = random_text(slice_size + 1001, 3);
  Text plain = Text(4 * MiB, 0) + noise;
  for (int copy = 0; copy < 20; ++copy) plain.insert(plain.end(), noise.begin(), noise.end());
  const std::vector<Text> genomes = strains(300000, 2, 4);
  const Text mixed = plain + fasta_record("a", genomes[0]) + fasta_record("b", genomes[1]);
  const Options one{.spec = "longrange(noop,filters=fasta)", .threads = 1};
  CHECK(compress(plain, one).size() < noise.size() + 1000);
  const Text archive = compress(mixed, one);
  CHECK((compress(mixed, {.spec = one.spec, .threads = 5}) == archive));
  CHECK((decompress(archive, {.threads = 5}) == mixed));
}

TEST_CASE("threads carry out copies as if byte by byte", "[longrange][threads]") {
  const Context context{.threads = GENERATE(1U, 3U)};
  std::mt19937_64 random(5);
  longrange::OldData old;
  longrange::History history(longrange::History::min_ring_size, nullptr, old);
  Text plain;
  Buffer out;
  with_threads(context, [&] {
    longrange::Decoder decoder(
        history, {.use = [&](const longrange::DecodedChunk& chunk) { out.write(chunk.bytes); }}, context);
    while (plain.size() < 10 * MiB) decoder.add(random_block(plain, 1 + (random() % (2 * MiB)), random));
    decoder.finish();
  });
  CHECK(std::ranges::equal(out.bytes(), plain));
}

TEST_CASE("a part gives the same bytes however late it gets those before it", "[longrange]") {
  std::mt19937_64 random(6);
  Text plain;
  const std::array blocks{random_block(plain, 100000, random), random_block(plain, 100000, random)};
  for (int round = 0; round < 50; ++round) {
    const size_t begin = random() % plain.size();
    Text bytes(1 + (random() % (plain.size() - begin)));
    longrange::Part part(begin, bytes);
    for (const longrange::Block& block : blocks) part.fill(block, {.position = block.position});
    for (const longrange::Request& request : part.missing()) {
      REQUIRE(request.end <= begin);
      longrange::deliver(request.target, Bytes(plain).subspan(request.begin(), request.target.size()),
                         request.reverse);
    }
    part.finish();
    REQUIRE(std::ranges::equal(bytes, Bytes(plain).subspan(begin, bytes.size())));
  }
}

}  // namespace refrain::test
