#include "pipeline/spec.hpp"

#include <catch2/catch.hpp>

#include "io/bytes.hpp"
#include "pipeline/resolve.hpp"
#include "runtime/units.hpp"
#include "support/calls.hpp"

namespace refrain::test {

using Catch::Contains;

TEST_CASE("spellings of one spec resolve alike", "[spec]") {
  const std::string resolved = "zstd(level=5,block=4M):noop";
  for (const char* spec : {"zstd(5,4M):noop", "ZSTD ( Block = 4 MiB, LEVEL=5 ) : noop()",
                           "zstd(5,block=4096k):noop@1", "zstd(level=5,4194304):\tnoop\r\n"}) {
    CHECK(resolve_spec(spec) == resolved);
  }
  CHECK(resolve_spec(resolved) == resolved);
}

TEST_CASE("a name is looked up in the kind that its parameter takes", "[spec]") {
  CHECK_THAT(resolve_spec("longrange(zstd,zstd)"),
             Contains("literals=zstd(level=3,block=16M),copies=zstd(level=3),"));
  CHECK_THAT(message_of([] { resolve_spec("huff"); }),
             Contains("'huff' is a coder, but a compressor goes here"));
}

TEST_CASE("a spec error points at its column and suggests a name", "[spec]") {
  const auto [spec, column, words] = GENERATE(table<std::string, int, std::string>({
      {"", 1, "expected a name"},
      {"longrnage", 1, "did you mean 'longrange'?"},
      {"noop:zstd(levle=3)", 11, "did you mean 'level'?"},
      {"zstd(level=23)", 12, "an integer from 1 to 22"},
      {"zstd(level=-1)", 12, "an integer from 1 to 22"},
      {"zstd(block=99999999999999999999)", 12, "a size from 1K to 1G"},
      {"zstd(3,level=4)", 8, "given twice"},
      {"zstd(3,1M,1)", 11, "too many arguments"},
      {"zstd(3", 7, "expected ',' or ')'"},
      {"zstd(3,)", 8, "expected a name"},
      {"zstd)", 5, "closes nothing"},
      {"noop:", 6, "expected a name"},
      {"noop@2", 1, "format version 1"},
      {"longrange(dna=1)", 15, "true or false"},
      {"longrange(copies=bit:bit)", 22, "only compressors"},
      {"zstd\xC2\xA0(3)", 5, "only ASCII"},
  }));
  const auto attempt = [&wrong = spec] { resolve_spec(wrong); };
  CHECK(error_of(attempt) == ErrorCode::misuse);
  CHECK_THAT(message_of(attempt), Contains("column " + std::to_string(column) + ":") && Contains(words));
}

TEST_CASE("specs are limited in length and depth", "[spec]") {
  const auto nested = [](size_t depth) {
    std::string spec;
    for (size_t i = 0; i < depth; ++i) spec += "a(";
    return spec + "b" + std::string(depth, ')');
  };
  CHECK(parse_spec(nested(max_spec_depth)).size() == 1);
  CHECK_THAT(message_of([&] { parse_spec(nested(max_spec_depth + 1)); }), Contains("deeper than 16"));
  CHECK(resolve_spec("noop" + std::string(max_spec_size - 4, ' ')) == "noop");
  CHECK_THAT(message_of([] { resolve_spec("noop" + std::string(max_spec_size - 3, ' ')); }),
             Contains("4096 bytes"));
}

TEST_CASE("an archive's spec needs its compressors and coders, and no more", "[spec]") {
  CHECK(resolve_archived("lz78@1(trie=gone@7(x=1),coder=bit@1)").size() == 1);
  CHECK(error_of([] { resolve_archived("gone@1"); }) == ErrorCode::unsupported);
  CHECK_THAT(message_of([] { resolve_archived("lz78@1(coder=gone@1)"); }), Contains("coder 'gone'"));
  CHECK(error_of([] { resolve_archived("zstd@2"); }) == ErrorCode::unsupported);
  CHECK(error_of([] { resolve_archived("zstd@1(novel=1)"); }) == ErrorCode::unsupported);
  CHECK(error_of([] { resolve_archived("zstd@1("); }) == ErrorCode::corrupt);
}

TEST_CASE("sizes are read as people write them", "[spec]") {
  for (const char* size : {"1536K", "1536 kib", "1536KB", "1.5M", "1572864", "1572864B"})
    CHECK(parse_size(size) == 1536 * KiB);
  for (const char* wrong : {"", "K", "1.5", "-1K", "1iB", "1KK", "1e3K", "1,5M", "16777216T", "0x10"})
    CHECK_FALSE(parse_size(wrong));
  CHECK(exact_size(1536 * KiB) == "1536K");
  CHECK(readable_size(1536 * KiB) == "1.50 MiB");
}

}  // namespace refrain::test
