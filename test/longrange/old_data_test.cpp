// Copies from data that has left the ring: in the same member, and in earlier ones.
#include <catch2/catch.hpp>
#include <random>

#include "io/streams.hpp"
#include "support/genomes.hpp"
#include "support/harness.hpp"
#include "tools/sample.hpp"

namespace refrain::test {
namespace {

// So little that the ring has its smallest size, 8 MiB.
constexpr uint64_t smallest_ring = 44 * MiB;
constexpr auto small_blocks = "longrange(sift(zstd(1),zstd(1)),block=256K,filters=fasta,table=4M)";

Text with_edits(Text plain, size_t step) {
  for (size_t i = step; i < plain.size(); i += step) ++plain[i];
  return plain;
}

// Noise and genomes that come back after more than a ring, the genomes on both strands.
std::vector<Text> distant_versions() {
  const Text noise = random_text(2 * MiB, 1);
  const std::vector<Text> genomes = strains(1200000, 3, 2);
  std::vector<Text> versions;
  versions.reserve(genomes.size());
  for (size_t i = 0; i < genomes.size(); ++i) {
    versions.push_back(with_edits(noise, 30011 - i) + fasta_record("strain", genomes[i]) +
                       periodic_text((6 * MiB) + i, 100 + i, i));
  }
  return versions;
}

Text appended(Text archive, const Text& plain, const Options& options) {
  MemorySource old(archive);
  MemorySource in(plain);
  Text member;
  VectorSink out(member);
  append(old, in, out, options, {.same_spec = false});
  return std::move(archive) + member;
}

// From and to a file and a pipe, and in ranges.
void check_every_way_of_decoding(const Text& archive, const Text& plain, const Options& options) {
  for (const bool from_file : {true, false}) {
    for (const bool to_file : {true, false}) {
      INFO("from a file: " << from_file << ", to a file: " << to_file);
      MemorySource file(archive);
      PipeSource pipe(archive, 100000);
      Spool replayed(unlimited);
      Text output;
      VectorSink piped(output);
      decompress(from_file ? static_cast<Source&>(file) : pipe,
                 to_file ? static_cast<Sink&>(replayed) : piped, options);
      if (to_file) replayed.read_at(0, output = Text(replayed.size()));
      CHECK((output == plain));
    }
  }
  MemorySource source(archive);
  Reader reader(source, options);
  for (const size_t length : {std::min<size_t>(5000, plain.size()), plain.size() / 2}) {
    Text range;
    VectorSink out(range);
    reader.extract(plain.size() - length, length, out);
    CHECK(std::ranges::equal(range, Bytes(plain).last(length)));
  }
}

}  // namespace

TEST_CASE_METHOD(Scratch, "an archive that is a file decodes without temporary space",
                 "[longrange][threads]") {
  const std::vector<Text> versions = distant_versions();
  const Text plain = versions[0] + versions[1] + versions[2];
  const Text archive = compress(plain, {.spec = small_blocks});
  CHECK(archive.size() < 2500000);
  check_every_way_of_decoding(archive, plain, {.threads = 2, .memory = smallest_ring});

  write("a.rfn", archive);
  write("a", plain);
  CHECK(shell(R"(export TMPDIR=/nonexistent
                 refrain --memory 44M -t a.rfn --stats stats.json; grep -q 'far copies' stats.json
                 refrain --memory 44M -dc a.rfn | cmp - a
                 refrain extract --memory 44M --offset 1M --length 1G a.rfn -o part; tail -c +1048577 a | cmp - part)"));
  CHECK_FAILS(shell("cat a.rfn | TMPDIR=/nonexistent refrain --memory 44M -t"), 1,
              "a temporary file in /nonexistent");
  // With memory to spare, that stands in for the directory.
  CHECK(shell("cat a a a | TMPDIR=/nonexistent refrain -1 --memory 1G | refrain -d | cmp - <(cat a a a)"));
}

TEST_CASE("sources are found on either side of the end of the ring", "[longrange]") {
  // Each piece of noise comes back once, from any distance up to twice the ring of 16 MiB.
  constexpr size_t piece = 2 * KiB;
  Text plain(50 * MiB);
  std::mt19937_64 random(1);
  for (size_t i = 0; i < 400; ++i) {
    const Text noise = random_text(piece, i);
    const size_t source = random() % (18 * MiB);
    for (const size_t position : {source, source + (random() % (32 * MiB - piece))})
      copy_bytes(noise, MutableBytes(plain).subspan(position));
  }
  const Text archive = compress(plain, {.spec = small_blocks});
  MemorySource file(archive);
  Text output;
  VectorSink piped(output);
  decompress(file, piped, {.threads = 2, .memory = 64 * MiB});
  CHECK((output == plain));
}

TEST_CASE_METHOD(Scratch, "copies too scattered for one sweep are traced in several", "[longrange]") {
  // Each 8 bytes of the second part come from another place in the first.
  const Text noise = random_text(2 * MiB, 1);
  Text plain = noise + Text(8 * MiB, 0);
  std::mt19937_64 random(1);
  for (size_t i = 0; i < 2 * MiB / 8; ++i) {
    const Bytes piece = Bytes(noise).subspan(random() % (noise.size() - 8), 8);
    plain.insert(plain.end(), piece.begin(), piece.end());
  }
  write("a", plain);
  write("a.rfn",
        compress(plain, {.spec = "longrange(noop,block=128K,sample=1,relax=1,window=8,min_copy=8)"}));
  CHECK(shell("refrain --memory 32M -dc a.rfn | cmp - a"));
  CHECK(shell("TMPDIR=/nonexistent refrain --memory 32M -dc a.rfn | cmp - a"));
}

TEST_CASE_METHOD(Scratch, "temporary space holds only the sources of far copies", "[longrange]") {
  const Text noise = random_text(24 * MiB, 1);
  const Text again(noise.begin() + 100000, noise.begin() + 400000);
  write("a", noise + again);
  write("a.rfn", compress(noise + again, {.spec = small_blocks}));
  // They fit in the part of the spool that is in memory, so nothing has to be traced either.
  CHECK(shell("TMPDIR=/nonexistent refrain --memory 44M -dc a.rfn --stats stats.json | cmp - a"));
  CHECK(shell("grep -q 'far sources' stats.json && ! grep -q 'far copies' stats.json"));
  // A spool that fills up on the way gives way to tracing.
  write("twice", noise + noise);
  CHECK(shell(R"(refrain -a "$1" twice; (ulimit -f 4000; refrain --memory 44M -dc twice.rfn) | cmp - twice)",
              {small_blocks}));
}

TEST_CASE("additions copy from all earlier members, nearly as well as one member does",
          "[longrange][append]") {
  const std::vector<Text> versions = distant_versions();
  const Options options{.spec = small_blocks, .threads = 2, .memory = 2 * smallest_ring};
  Text archive;
  Text plain;
  for (const Text& version : versions) {
    archive = appended(std::move(archive), version, options);
    plain = std::move(plain) + version;
  }
  CHECK(archive.size() < compress(plain, options).size() * 101 / 100);
  check_every_way_of_decoding(archive, plain, {.threads = 2, .memory = smallest_ring});
}

TEST_CASE("an addition copies from members of any level, and skips those that it cannot use",
          "[longrange][append]") {
  const std::vector<Text> parts{random_text(30000, 1), random_text(MiB, 2), random_text(40000, 3),
                                random_text(50000, 4)};
  MemorySource reference(parts[0]);
  const Text before = compress(parts[0], {.level = 1}) + compress(parts[1], {.spec = level_spec(6)}) +
                      compress({}) + compress(parts[2], {.spec = "zstd"}) +
                      compress(parts[3], {.spec = "longrange:longrange", .reference = &reference});
  const Text all = parts[0] + parts[1] + parts[2] + parts[3];
  // The zeros after a short member are there to be copied too.
  const Text again = parts[0] + Text(3000, 0) + all;
  const Text archive = appended(before, again, {});
  const size_t unusable = parts[2].size() + parts[3].size();
  CHECK(archive.size() - before.size() > unusable);
  CHECK(archive.size() - before.size() < unusable + 2000);
  const Text longer = appended(appended(archive, parts[2], {.reference = &reference}), again, {.level = 7});
  CHECK(longer.size() - archive.size() < parts[2].size() + 3000);
  // After another archive, the additions reach only as far back as they did.
  check_every_way_of_decoding(compress(parts[3]) + longer, parts[3] + all + again + parts[2] + again,
                              {.reference = &reference});
}

TEST_CASE("a periodic copy may start in the member before", "[longrange][append]") {
  const Text period = random_text(GENERATE(1U, 5000U), 1);
  Text first = random_text(MiB - 10000, 2);
  Text second;
  while (first.size() < MiB) first.insert(first.end(), period.begin(), period.end());
  while (second.size() < 10 * MiB) second.insert(second.end(), period.begin(), period.end());
  // The member between them takes the ring away.
  const Text archive = appended(compress(first) + compress(period, {.spec = "zstd"}), second, {});
  check_every_way_of_decoding(archive, first + period + second, {});
  MemorySource source(archive);
  Text range;
  VectorSink out(range);
  Reader(source).extract(MiB + period.size(), 9 * MiB, out);
  CHECK(std::ranges::equal(range, Bytes(second).first(9 * MiB)));
}

TEST_CASE("a small addition leaves memory for the large blocks before it", "[longrange][append]") {
  const Text plain = wordy_text(6 * MiB, 1);
  const Text archive = compress(plain, {.spec = "longrange(zstd(1),block=6M,min_copy=1000)"});
  for (const uint64_t memory : {72 * MiB, 88 * MiB, 116 * MiB}) {
    INFO(memory);
    CHECK((decompress(appended(archive, text("more"), {.memory = memory})) == plain + text("more")));
  }
}

}  // namespace refrain::test
