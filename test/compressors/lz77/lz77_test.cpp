#include <catch2/catch.hpp>

#include "compressors/lz77/lz77_format.hpp"
#include "io/buffer.hpp"
#include "pipeline/instantiate.hpp"
#include "support/calls.hpp"
#include "support/lz77_phrases.hpp"

namespace refrain::test {

TEST_CASE("the exact factorizers cut the article's example alike, whatever the threshold", "[lz77]") {
  for (const std::string factorizer : {"sa", "cst", "sst"}) {
    CHECK(phrase_lengths(phrases_of(text("aaababaaabaaba"), "lz77(" + factorizer + ",threshold=9)")) ==
          std::vector<uint64_t>{1, 2, 1, 3, 4, 3});
  }
}

TEST_CASE("a variant that a factorizer lacks is refused with a spec that works", "[lz77]") {
  for (const std::string factorizer : {"sa", "cst", "sst(in_place=true)"}) {
    const std::string spec = "lz77(" + factorizer + ",variant=reversed)";
    CHECK_THAT(message_of([&] { phrases_of(text("abba"), spec); }),
               Catch::Contains("use lz77(sst,variant=reversed)"));
  }
}

TEST_CASE("with a block size, phrases stay in their blocks and count from the start", "[lz77]") {
  for (const size_t size : {2047U, 2048U, 2049U}) {
    const Text plain = periodic_text(size, 7);
    const std::vector<Phrase> phrases = phrases_of(plain, "lz77(block=1K)");
    CHECK(lz77_fault(plain, phrases).empty());
    CHECK(std::ranges::count_if(phrases, [](const Phrase& phrase) { return phrase.length > 1000; }) == 2);
  }
  CHECK(error_of([] { phrases_of(text("a"), "lz77(block=100)"); }) == ErrorCode::misuse);
}

TEST_CASE("input too large for the memory limit is refused with the ways out", "[lz77]") {
  const Text plain(8 * MiB, 0);
  for (const std::string spec : {"lz77(sa)", "lz77(sst)", "lz77(cst)", "lcpcomp"}) {
    const std::string message = message_of([&] { compress(plain, {.spec = spec, .memory = 28 * MiB}); });
    CHECK_THAT(message, Catch::Contains("needs about") && Catch::Contains("smaller block"));
  }
}

TEST_CASE("copies and literals round-trip over several batches", "[lz77]") {
  const Text plain =
      random_text(CopyBatch::max_literals + 1, 1) + random_text(3 * CopyBatch::max_copies, 2, 32);
  for (const std::string spec : {"lz77(threshold=2)", "lz77(threshold=1000)", "lcpcomp(2)"}) {
    INFO(spec);
    CHECK(round_trips(plain, {.spec = spec}));
  }
}

TEST_CASE("the lz77 encoder refuses phrases that do not spell the text", "[lz77]") {
  const auto coder = make_module<Coder>("bit", Kind::coder);
  const auto encode = [&](Lz77Variant variant, const std::vector<Phrase>& rest) {
    return error_of([&] {
      Buffer out;
      Lz77Encoder encoder(bytes_of("abcdeab"), variant, 1, *coder, out);
      for (const uint8_t letter : bytes_of("abcde"))
        encoder.write(std::array{Phrase{.length = 1, .symbol = letter}});
      encoder.write(rest);
      encoder.finish();
    });
  };
  CHECK(encode(Lz77Variant::standard, {{.length = 2, .source = 0}}) == std::nullopt);
  CHECK(encode(Lz77Variant::reversed, {{.length = 2, .source = 0}}) == ErrorCode::misuse);
  for (const Phrase wrong : {Phrase{2, 1}, Phrase{2, 5}, Phrase{3, 0}, Phrase{1, 0}, Phrase{0, 0}}) {
    CHECK(encode(Lz77Variant::standard, {wrong}) == ErrorCode::misuse);
  }
}

TEST_CASE("the lz77 decoder rejects copies that leave the block", "[lz77]") {
  const auto coder = make_module<Coder>("vbyte", Kind::coder);
  const auto decode = [&](Lz77Variant variant, uint64_t length, uint64_t distance) -> std::string {
    Buffer encoded;
    CopyWriter writer(*coder, encoded, 6, 1);
    writer.add_literals(bytes_of("abc"));
    writer.add_copy(length, RecentDistances::code_of_new(distance));
    writer.finish();
    Text plain(6);
    const auto error = error_of([&] { decode_lz77(encoded.bytes(), variant, 1, *coder, plain, {}); });
    return error == ErrorCode::corrupt ? "corrupt" : std::string(text_of(plain));
  };
  CHECK(decode(Lz77Variant::standard, 3, 2) == "abcbcb");
  CHECK(decode(Lz77Variant::reversed, 3, 1) == "abccba");
  CHECK(decode(Lz77Variant::standard, 3, 4) == "corrupt");
  CHECK(decode(Lz77Variant::standard, 4, 1) == "corrupt");
  CHECK(decode(Lz77Variant::standard, 2, 1) == "corrupt");
  CHECK(decode(Lz77Variant::reversed, 3, 2) == "corrupt");
}

}  // namespace refrain::test
