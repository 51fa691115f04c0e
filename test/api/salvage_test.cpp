#include <catch2/catch.hpp>
#include <random>

#include "io/streams.hpp"
#include "support/calls.hpp"
#include "support/damage.hpp"

namespace refrain::test {
namespace {

// What one damaged record can cost, when blocks are smaller than records.
constexpr size_t record_loss = 128 * KiB;

Text in_blocks(const Text& plain) { return compress(plain, {.spec = "zstd(1,16K)"}); }

}  // namespace

TEST_CASE("with the last byte cut, all content comes back", "[salvage]") {
  const Text plain = versioned_text(20000, 10, 1);
  const std::string spec = GENERATE("", "noop", "lz77", "lzw", "x86:zstd(1,16K)", "bwt:mtf:rle");
  const Text archive = compress(plain, {.spec = spec});
  const Text cut = part_of(archive, 0, archive.size() - 1);
  CAPTURE(spec);
  CHECK((decoded_until_failure(cut) == plain));
  const Salvaged salvaged(cut);
  CHECK((!salvaged.sound && salvaged.content == plain && salvaged.lost.empty()));
}

TEST_CASE("decoding writes all that lies before the damage, and says where that is", "[salvage]") {
  const Text plain = random_text(1000000, 1);
  const std::string spec = GENERATE("noop", "zstd(1,16K)", "longrange(block=16K)", "noop:zstd(1,16K):noop");
  const Text archive = compress(plain, {.spec = spec});
  const size_t record = record_starts(archive)[3];
  const Text damaged = flipped(archive, record + 100);
  const Text piped = decoded_until_failure(damaged, GENERATE(1U, 2U));
  CAPTURE(spec);
  CHECK((piped == part_of(plain, 0, piped.size())));
  CHECK(piped.size() >= record - (20 * KiB));
  CHECK_THAT(message_of([&] { decompress(damaged); }),
             Catch::Contains("archive offset " + std::to_string(record) +
                             "; decoding reached content offset " + std::to_string(piped.size())));
}

TEST_CASE("a flip anywhere loses at most one record, and none outside the data", "[salvage]") {
  const Text plain = random_text(500000, 1);
  const Text archive = in_blocks(plain);
  const std::vector<size_t> starts = record_starts(archive);
  const size_t data_end = starts[starts.size() - 3];
  std::vector<size_t> places{0, 4, archive.size() - 1};
  for (size_t i = 0; i + 1 < starts.size(); ++i) {
    for (const size_t offset : {0U, 1U, 2U, 4U, 9U}) places.push_back(starts[i] + offset);
    places.push_back(starts[i + 1] - 12);
  }
  for (const size_t at : places) {
    CAPTURE(at);
    const Salvaged salvaged(flipped(archive, at, static_cast<unsigned>(at)));
    CHECK((!salvaged.sound && salvaged.is_true_to(plain) && salvaged.content.size() == plain.size()));
    CHECK(plain.size() - salvaged.kept() <= (at >= starts[1] && at < data_end ? record_loss : 0));
  }
}

TEST_CASE("salvage finds its way after any mix of flips, cuts, losses and insertions", "[salvage]") {
  const Text plain = random_text(1200000, 1);
  const Text archive = compress(plain, {.spec = GENERATE("noop", "zstd(1,16K)", "zstd(1,16K):noop")});
  for (uint64_t seed = 0; seed < 15; ++seed) {
    CAPTURE(seed);
    std::mt19937_64 random(seed);
    Text damaged = archive;
    for (size_t count = 0; count < 2; ++count) {
      const size_t removed = random() % 2 * (random() % 30000);
      damaged = replaced(damaged, 100 + (random() % (damaged.size() - 200000)), removed,
                         random_text(1 + (random() % 3000), seed));
    }
    const bool cut = seed % 3 == 0;
    const Salvaged salvaged(part_of(damaged, 0, damaged.size() - (cut ? 1 + (random() % 200) : 0)));
    CHECK(salvaged.is_true_to(plain));
    // Without marks, frames after a hole are found only through their index, which a cut may take.
    if (!cut || spec_of(archive).find(':') == std::string::npos)
      CHECK(salvaged.kept() >= plain.size() - (5 * record_loss));
  }
}

TEST_CASE("the header is found again when both ends are lost", "[salvage]") {
  const Text plain = random_text(1500000, 1);
  const Text archive = in_blocks(plain);
  const Salvaged salvaged(part_of(archive, 1000, archive.size() - 100000));
  CHECK(salvaged.is_true_to(plain));
  CHECK(salvaged.kept() >= plain.size() - (3 * record_loss));
  CHECK_THAT(salvaged.warnings, Catch::Contains("an unknown number of bytes may be missing"));
}

TEST_CASE("a record of very repetitive data covers little content", "[salvage]") {
  const Text plain(50 * MiB, 'a');
  const Text archive = compress(plain, {.spec = "zstd(1,4M)"});
  const Salvaged salvaged(flipped(archive, archive.size() / 2));
  REQUIRE(salvaged.lost.size() == 1);
  CHECK(salvaged.lost[0].size == 16 * MiB);
}

TEST_CASE("a stage that cannot go on past a hole gives what lies before it", "[salvage]") {
  const Text plain = random_text(900000, 1);
  const Text archive = compress(plain, {.spec = "x86:zstd(1,16K)"});
  const Salvaged salvaged(flipped(archive, 800000));
  CHECK((salvaged.is_true_to(plain) && salvaged.content.size() == plain.size()));
  CHECK(salvaged.kept() >= 400000);
}

TEST_CASE("damage to one member costs nothing of the others", "[salvage]") {
  const Text plain = wordy_text(300, 1);
  const Text member = compress(plain);
  const Text archive = member + member + compress(plain, {.spec = "zstd"}) + member;
  size_t failures = 0;
  for (size_t at = 0; at < archive.size(); ++at) {
    const Salvaged salvaged(flipped(archive, at, static_cast<unsigned>(at)));
    if (!salvaged.is_true_to(plain + plain + plain + plain) || salvaged.content.size() != 4 * plain.size() ||
        salvaged.kept() < 3 * plain.size()) {
      UNSCOPED_INFO(at);
      ++failures;
    }
  }
  CHECK(failures == 0);
}

TEST_CASE("salvage warns where a whole member may have vanished", "[salvage]") {
  const Text member = compress(random_text(300, 1));
  const Text archive = member + member + compress(random_text(300, 2));
  const size_t at = member.size() - 10;
  for (const Text& damaged : {replaced(archive, at, member.size() + 20, {}),
                              replaced(archive, at, member.size(), Text(member.size(), 1))}) {
    CHECK_THAT(Salvaged(damaged).warnings, Catch::Contains("may be missing at content offset 300"));
  }
}

TEST_CASE("archives that are stored inside a payload are not taken for members", "[salvage]") {
  Text plain;
  for (uint64_t seed = 0; plain.size() < 400000; ++seed) {
    plain = std::move(plain) + compress(random_text(seed % 7 == 6 ? 140000 : 3000, seed), {.spec = "noop"}) +
            Text(seed % 3, 0);
  }
  const Text archive = compress(plain, {.spec = "noop"});
  const std::vector<size_t> starts = record_starts(archive);
  for (size_t i = 1; i + 3 < starts.size(); ++i) {
    for (const Text& damaged :
         {flipped(archive, starts[i]), flipped(archive, starts[i] + 3, 3), flipped(archive, starts[i] + 500),
          replaced(archive, starts[i] - 10, 100, {}), part_of(archive, 0, starts[i] + 9000)}) {
      CAPTURE(i, damaged.size());
      const Salvaged salvaged(damaged);
      CHECK(salvaged.is_true_to(plain));
      if (damaged.size() == archive.size()) CHECK(salvaged.kept() >= plain.size() - record_loss);
    }
  }
}

TEST_CASE("an archive that is joined on after a cut is salvaged", "[salvage]") {
  const Text first = random_text(300000, 1);
  const Text second = random_text(GENERATE(size_t{100}, 300000), 2);
  const Salvaged salvaged(part_of(compress(first, {.spec = "noop"}), 0, 150000) + in_blocks(second));
  CHECK((salvaged.content == part_of(first, 0, record_loss) + second));
  CHECK_THAT(salvaged.warnings, Catch::Contains("may be missing at content offset 131072"));
}

TEST_CASE("a reader of damaged archives gives the ranges that the damage spares", "[salvage]") {
  const Text plain = random_text(600000, 1);
  const Text archive = in_blocks(plain);
  const Text damaged = flipped(part_of(archive, 0, archive.size() - 1), 200000);
  MemorySource source(damaged);
  CHECK(error_of([&] { const Reader strict(source); }) == ErrorCode::corrupt);
  size_t warnings = 0;
  Reader reader(source, {.warn = [&](const std::string&) { ++warnings; }, .read_damaged = true});
  Text range(1000);
  for (const size_t offset : {0U, 500000U}) {
    CHECK(reader.read(offset, range) == range.size());
    CHECK(range == part_of(plain, offset, offset + range.size()));
  }
  CHECK(warnings == 2);
  Text start;
  VectorSink out(start);
  CHECK(error_of([&] { reader.extract(100000, 200000, out); }) == ErrorCode::corrupt);
  CHECK((!start.empty() && start == part_of(plain, 100000, 100000 + start.size())));
}

TEST_CASE("a scan of false records takes linear time", "[salvage]") {
  // Each prefix claims 128 KiB, so checking them all would hash 100 GiB.
  const Text prefix{0xC1, 8, 0x80, 0x80, 8};
  Text damaged = compress(text("content"));
  while (damaged.size() < 4 * MiB) damaged.insert(damaged.end(), prefix.begin(), prefix.end());
  CHECK(Salvaged(damaged).content == text("content"));
  CHECK(error_of([&] { Salvaged(random_text(100000, 1)); }) == ErrorCode::not_an_archive);
}

}  // namespace refrain::test
