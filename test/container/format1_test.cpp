#include <catch2/catch.hpp>

#include "support/old_formats.hpp"

namespace refrain::test {
namespace {

std::optional<ErrorCode> old_error(const Text& archive) {
  return error_of([&] { decompress(archive); });
}

}  // namespace

TEST_CASE("format 1 decodes, and joins with the later formats", "[container]") {
  const Text plain = random_text(GENERATE(size_t{0}, 65535, 65536, 200000), 1);
  const Text old = old_archive(plain, "noop");
  const Text joined =
      appended(old + Text(3, 0) + in_format2(compress(plain)) + old, plain) + old + Text(47, 0);
  const Text all = plain + plain + plain + plain + plain;
  CHECK((decompress(joined) == all));
  CHECK((extracted(joined, 1) == part_of(all, 1)));
}

TEST_CASE("zeros after format 1 are told from a checksum that ends in zero", "[container]") {
  Text plain;
  while (old_archive(plain, "noop").back() != 0) plain.push_back('a');
  for (const size_t zeros : {0U, 1U, 20U}) {
    CHECK(extracted(old_archive(plain, "noop") + Text(zeros, 0)) == plain);
  }
}

TEST_CASE("in format 1, every cut and every flipped bit is an error", "[container]") {
  const Text archive = old_archive(versioned_text(100, 3, 1), "zstd");
  size_t misjudged = 0;
  for (size_t i = 5; i < archive.size(); ++i) {
    for (const Text& damaged : {part_of(archive, 0, i), flipped(archive, i, static_cast<unsigned>(i))}) {
      if (old_error(damaged) != ErrorCode::corrupt ||
          error_of([&] { extracted(damaged); }) != ErrorCode::corrupt) {
        ++misjudged;
      }
    }
  }
  CHECK(misjudged == 0);
}

TEST_CASE("format 1 refuses what breaks its rules, and skips optional records", "[container]") {
  const Text plain = text("content");
  CHECK(old_error(OldForge("noop@1").record(5, {}).end({})) == ErrorCode::unsupported);
  CHECK(old_error(OldForge("").end({})) == ErrorCode::corrupt);
  CHECK(old_error(OldForge("noop@1").record(3, plain).record(3, plain).end(plain + plain)) ==
        ErrorCode::corrupt);
  CHECK(old_error(OldForge("noop@1").record(3, plain).end(text("CONTENT"))) == ErrorCode::corrupt);
  CHECK(old_error(OldForge("noop@1").record(3, plain).end(plain, unlimited)) == ErrorCode::corrupt);
  const Text archive = OldForge("noop@1")
                           .record(0x80, text("a"))
                           .record(0xFF, {})
                           .record(3, plain)
                           .record(0x90, text("z"))
                           .end(plain);
  CHECK(decompress(archive) == plain);
  CHECK(extracted(archive) == plain);
}

TEST_CASE("format 1 is salvaged past flips, cuts, and lost or inserted bytes", "[salvage]") {
  const Text plain = random_text(600000, 1);
  const Text archive = old_archive(plain, "zstd(1,16K)");
  const std::vector<std::pair<Text, size_t>> cases{
      {part_of(archive, 0, archive.size() - 1), 0},
      {flipped(archive, 1), 0},
      {flipped(archive, archive.size() - 20), 0},
      {flipped(archive, 100), 100000},
      {replaced(archive, 200000, 70000, {}), 170000},
      {replaced(archive, 200000, 0, random_text(99999, 2)), 100000}};
  for (size_t i = 0; i < cases.size(); ++i) {
    CAPTURE(i);
    const Salvaged salvaged(cases[i].first);
    CHECK(!salvaged.sound);
    CHECK(salvaged.content.size() == plain.size());
    CHECK(salvaged.is_true_to(plain));
    CHECK(salvaged.kept() >= plain.size() - cases[i].second);
  }
  const Salvaged joined(part_of(archive, 0, archive.size() - 10) + compress(plain) + archive);
  CHECK((joined.content == plain + plain + plain));
}

}  // namespace refrain::test
