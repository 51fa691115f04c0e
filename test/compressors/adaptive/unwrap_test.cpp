#include <catch2/catch.hpp>
#include <random>

#include "compressors/adaptive/line_wrapping.hpp"
#include "support/blocks.hpp"
#include "support/damage.hpp"
#include "support/harness.hpp"
#include "support/shaped_texts.hpp"

namespace refrain::test {
namespace {

// The first `wanted` bytes, from no more of the joined text than the lookahead promises.
Text wrapped_again(const unwrap::Joined& joined, unwrap::Layout layout, size_t size, size_t wanted) {
  Text plain(size, '?');
  const MutableBytes place = MutableBytes(plain).last(joined.text.size());
  const size_t known = std::min(place.size(), wanted + unwrap::lookahead);
  copy_bytes(joined.text.bytes().first(known), place);
  unwrap::wrap_lines(place.first(known), joined.long_lines.bytes(), layout, plain, wanted);
  return part_of(plain, 0, wanted);
}

}  // namespace

TEST_CASE("joined lines are wrapped as they were, whatever the text and the layout", "[adaptive]") {
  // Blank lines, long words and stray halves of line breaks are all frequent.
  constexpr std::array pieces{" ", " ", "    ", "a", "b", "word", "a-longer-word", "\n", "\r\n", "\r"};
  std::mt19937_64 random(1);
  size_t saved = 0;
  for (unsigned round = 0; round < 3000; ++round) {
    const unwrap::Layout layout{.width = 1 + (random() % (round % 10 == 0 ? unwrap::max_width : 30)),
                                .crlf = round % 3 == 0};
    std::string page;
    for (uint64_t left = 1 + (random() % 800); left > 0; --left) page += pieces.at(random() % pieces.size());
    const Text plain = text(page);
    const unwrap::Joined joined = unwrap::join_lines(plain, layout);
    saved += plain.size() - joined.text.size();
    INFO("round " << round);
    for (const size_t wanted : {plain.size(), random() % plain.size()})
      REQUIRE(wrapped_again(joined, layout, plain.size(), wanted) == part_of(plain, 0, wanted));
  }
  CHECK(saved > 1000);
}

TEST_CASE("unwrap writes the documented bytes", "[adaptive]") {
  // The first item teaches its indent, the second is joined, and the last line is too long.
  const Text plain = text("- aaa bbb\n  ccc\n- aaa bbb\n  ccc ddd\n  eee\nfff ggg hhh\n");
  const Text joined = text("- aaa bbb\n  ccc\n- aaa bbb ccc ddd eee\nfff ggg hhh\n");
  const unwrap::Joined found = unwrap::join_lines(plain, {.width = 10, .crlf = false});
  CHECK(std::ranges::equal(found.text.bytes(), joined));
  CHECK(std::ranges::equal(found.long_lines.bytes(), Text{2}));
  CHECK(decoded_block("unwrap(noop)", Text{20, 4, 1, 2} + joined, plain.size()) == plain);
  for (const Text& header : {Text{20, 4, 1, 3}, Text{20, 4, 2, 2, 0}, Text{4, 4, 0}})
    CHECK(error_of([&] { decoded_block("unwrap(noop)", header + joined, plain.size()); }) ==
          ErrorCode::corrupt);
}

TEST_CASE("unwrap finds the layout of wrapped prose, and leaves other text alone", "[adaptive]") {
  const bool crlf = GENERATE(false, true);
  const Text plain = wrapped_prose(100000, 1, crlf ? "\r\n" : "\n");
  const unwrap::Layout layout = unwrap::find_layout(plain).value_or(unwrap::Layout{});
  CHECK((layout.width == 60 && layout.crlf == crlf));
  CHECK(round_trips(plain, {.spec = "unwrap"}));
  CHECK(compress(plain, {.spec = "unwrap(bwt:runs)"}).size() <
        compress(plain, {.spec = "bwt:runs"}).size() * 8 / 10);
  CHECK_FALSE(unwrap::find_layout(counting_text(100000, "  value = table[%u];\n")));
  CHECK_FALSE(unwrap::find_layout(random_text(100000, 1)));
}

}  // namespace refrain::test
