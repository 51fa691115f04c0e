#include <catch2/catch.hpp>

#include "support/harness.hpp"
#include "support/simd_levels.hpp"

namespace refrain::test {
namespace {

size_t size_with(const std::string& spec, const Text& plain) {
  return compress(plain, {.spec = spec}).size();
}

}  // namespace

TEST_CASE("mix2 learns words and follows a repeat through its edits", "[mix2]") {
  const Text first = versioned_text(40000, 1, 1);
  const size_t size = size_with("mix2", first);
  CHECK(size < size_with("mix", first));
  CHECK(size_with("mix2", versioned_text(40000, 3, 1)) < size + (size / 10));
}

TEST_CASE("mix2 predicts a line or a record from the one before", "[mix2]") {
  std::string lines;
  Text records;
  for (uint32_t number = 100000; number < 110000; ++number) {
    lines += std::to_string(number) + "," + std::to_string(number / 7) + "\n";
    for (const uint32_t field : {7 * number, number >> 8, 1U, 3 * number, 9U})
      records.push_back(static_cast<uint8_t>(field));
  }
  for (const Text& plain : {text(lines), records})
    CHECK(size_with("mix2", plain) < size_with("lzma", plain) / 2);
}

TEST_CASE("a lane of mix2 never predicts from a byte that the other has yet to decode", "[mix2]") {
  const std::string spec = GENERATE("mix2(text,split=1K)", "mix2(binary,split=1K)");
  // The lanes hold the same bytes, a few positions apart, so each keeps finding matches where the other
  // stands.
  const Text lane = wordy_text(600, 1) + random_text(400, 2, 3);
  for (size_t shift = 0; shift < 6; ++shift) {
    const Text early = lane + random_text(shift, 3);
    const Text late = random_text(shift, 4) + lane;
    INFO(spec << " shifted by " << shift);
    CHECK(round_trips(early + late + late + early, {.spec = spec}));
  }
}

TEST_CASE("mix2 writes the same bytes on every vector level and any number of threads", "[mix2]") {
  const std::string spec = GENERATE("mix2(text,split=1K)", "mix2(binary,split=1K)");
  const Text plain = versioned_text(15000, 2, 1) + random_text(5001, 1, 40);
  const Text expected = compress(plain, {.spec = spec, .threads = 1});
  unsigned threads = 1;
  on_every_simd_level([&] {
    CHECK((compress(plain, {.spec = spec, .threads = ++threads}) == expected));
    CHECK((decompress(expected, {.threads = threads}) == plain));
  });
}

TEST_CASE("mix2 gives any range of a block with noise, two parts and four lanes", "[mix2]") {
  const Text plain = random_text(4 * KiB, 1) + wordy_text(8 * KiB, 1) + random_text(8 * KiB, 2) +
                     wordy_text(4 * KiB, 2) + random_text(5000, 3);
  const Text archive = compress(plain, {.spec = "mix2(split=1K)"});
  CHECK((decompress(archive) == plain));
  MemorySource source(archive);
  for (size_t start = 0; start + 100 <= plain.size(); start += 1361) {
    Text range(100);
    Reader(source).read(start, range);
    INFO(start);
    CHECK(std::ranges::equal(range, Bytes(plain).subspan(start, range.size())));
  }
}

}  // namespace refrain::test
