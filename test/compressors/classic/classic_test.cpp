#include <catch2/catch.hpp>
#include <numeric>
#include <random>

#include "support/blocks.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

Text naive_bwt(const Text& plain) {
  std::vector<uint32_t> suffixes(plain.size() + 1);
  std::iota(suffixes.begin(), suffixes.end(), 0);
  std::ranges::sort(suffixes, {}, [&](uint32_t position) { return text_of(plain).substr(position); });
  Text column;
  Text rows(4 * divide_up(plain.size(), 32768));
  for (uint32_t row = 0; row < suffixes.size(); ++row) {
    const uint32_t position = suffixes[row];
    if (position > 0) column.push_back(plain[position - 1]);
    if (position < plain.size() && position % 32768 == 0) store(rows, 4 * (position / 32768), row);
  }
  return column + rows;
}

Text naive_mtf(const Text& plain) {
  Text list(256);
  std::iota(list.begin(), list.end(), 0);
  Text ranks;
  for (const uint8_t byte : plain) {
    const auto found = std::ranges::find(list, byte);
    ranks.push_back(static_cast<uint8_t>(found - list.begin()));
    std::rotate(list.begin(), found, found + 1);
  }
  return ranks;
}

}  // namespace

TEST_CASE("bwt and mtf agree with their definitions", "[classic]") {
  std::vector<NamedText> texts = edge_texts(1500);
  for (const size_t size : {32767U, 32768U, 32769U, 65536U})
    texts.push_back({"words", wordy_text(size, size)});
  for (const auto& [name, plain] : texts) {
    if (plain.empty()) continue;
    INFO(name << " of " << plain.size());
    const Text transformed = naive_bwt(plain);
    CHECK((encoded_block("bwt(order=byte)", plain) == transformed));
    CHECK((encoded_block("bwt(order=byte,sorter=divsufsort)", plain) == transformed));
    CHECK((decoded_block("bwt(order=byte)", transformed, plain.size()) == plain));
    CHECK((encoded_block("mtf", plain) == naive_mtf(plain)));
  }
}

TEST_CASE("the stages write the documented bytes", "[classic]") {
  CHECK(encoded_block("bwt(order=byte)", text("banana")) == text("annbaa") + Text{4, 0, 0, 0});
  CHECK(encoded_block("bwt", text("banana")) == Text{101, 111, 111, 123, 101, 101, 6, 0, 0, 0});
  CHECK(encoded_block("rle", text("abb") + Text(302, 'c')) == Text{'a', 'b', 'b', 0, 'c', 'c', 0xAC, 2});
}

TEST_CASE("bwt joins its parts and groups of chains", "[classic]") {
  // A run puts the sentinel's row last, and a smallest first byte puts it first.
  CHECK(round_trips(Text((4 * MiB) + 1, 'a'), {.spec = "bwt", .threads = 2}));
  CHECK(round_trips(Text{0} + Text(4 * MiB, 'a'), {.spec = "bwt", .threads = 2}));
  CHECK(round_trips(wordy_text(MiB + 70001, 1), {.spec = "bwt:rle:mtf:encode", .threads = 2}));
}

TEST_CASE("the classic stages reject blocks of a wrong size, and survive damage", "[classic]") {
  const Text plain = wordy_text(700, 2) + Text(300, 'z');
  std::mt19937_64 random(3);
  for (const std::string spec : {"bwt", "mtf", "rle"}) {
    INFO(spec);
    const Text encoded = encoded_block(spec, plain);
    CHECK(error_of([&] { decoded_block(spec, encoded, plain.size() - 1); }) == ErrorCode::corrupt);
    CHECK(error_of([&] { decoded_block(spec, encoded, plain.size() + 1); }) == ErrorCode::corrupt);
    for (unsigned round = 0; round < 200; ++round) {
      Text damaged = encoded;
      damaged[damaged.size() - 1 - (random() % (round < 50 ? 4 : damaged.size()))] ^=
          static_cast<uint8_t>(1 + (random() % 255));
      Text decoded;
      const auto error = error_of([&] { decoded = decoded_block(spec, damaged, plain.size()); });
      CHECK((error ? error == ErrorCode::corrupt : decoded != plain));
    }
  }
}

TEST_CASE("bwt works with its largest block", "[.][large]") {
  CHECK(round_trips(periodic_text(GiB + 1, 1), {.spec = "bwt(block=1G):rle", .memory = 12 * GiB}));
}

}  // namespace refrain::test
