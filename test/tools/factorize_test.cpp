#include <sstream>

#include "support/calls.hpp"
#include "support/lz78_phrases.hpp"
#include "tools/sample.hpp"

namespace refrain::test {
namespace {

// Reads the format `trie` as the manual describes it, and returns the phrases that it spells.
std::vector<Text> phrases_in_tries(Bytes file) {
  size_t bit = 64;
  const auto read = [&](uint64_t width) {
    uint64_t value = 0;
    for (size_t i = 0; i < width; ++i, ++bit) value |= uint64_t{(file[bit / 8] >> (bit % 8)) & 1U} << i;
    return value;
  };
  std::vector<Text> phrases;
  for (; bit < 8 * file.size(); bit = divide_up(bit, 8) * 8) {
    const uint64_t nodes = read(64);
    const uint64_t repeated = read(64);
    std::vector<size_t> depths;
    for (size_t i = 0, depth = 0; i < 2 * (nodes + 1); ++i) {
      if (read(1) == 0) {
        --depth;
      } else if (depth++ > 0) {
        depths.push_back(depth - 1);
      }
    }
    bit = divide_up(bit, 8) * 8;
    std::vector<Text> preorder;
    for (Text path; const size_t depth : depths) {
      path.resize(depth);
      path.back() = static_cast<uint8_t>(read(8));
      preorder.push_back(path);
    }
    CHECK((std::ranges::adjacent_find(preorder, std::greater_equal()) == preorder.end()));
    const size_t before = phrases.size();
    phrases.resize(before + nodes);
    for (const Text& phrase : preorder) phrases.at(before + read(std::bit_width(nodes)) - 1) = phrase;
    if (repeated != 0) phrases.push_back(phrases.at(before + repeated - 1));
  }
  return phrases;
}

}  // namespace

TEST_CASE("the succinct trie spells the LZ78 phrases of the text", "[factorize]") {
  const Scratch scratch;
  const size_t limit = GENERATE(0U, 3U);
  for (const Text& plain : {Text(), text("a"), text("aaaba"), text("babab"), Text(500, 0),
                            random_text(9000, 1, 3), random_text(3000, 2, 256)}) {
    const std::string spec = "lz78(limit=" + std::to_string(limit) + ")";
    const Outcome outcome = scratch.run({"factorize", "-a", spec, "--format", "trie"}, plain);
    REQUIRE_THAT(outcome.out, Catch::StartsWith("RFT1lz78"));
    std::vector<Text> expected;
    for (Bytes rest = plain; const Phrase& phrase : lz78_by_definition(plain, limit)) {
      expected.emplace_back(rest.begin(), rest.first(phrase.length).end());
      rest = rest.subspan(phrase.length);
    }
    CHECK((phrases_in_tries(bytes_of(outcome.out)) == expected));
  }
}

TEST_CASE("the succinct trie needs lz78, and with a limit little memory", "[factorize]") {
  const Scratch scratch;
  CHECK_FAILS(scratch.run({"factorize", "-a", "lzw", "--format", "trie"}), 2, "needs -a lz78");
  const Outcome outcome = scratch.run(
      {"factorize", "-a", "lz78(limit=1K)", "--format", "trie", "--memory", "20M"}, random_text(9000, 1));
  CHECK_THAT(outcome.out, Catch::StartsWith("RFT1lz78"));
}

TEST_CASE("factorize prints the phrases of every scheme", "[factorize]") {
  const Scratch scratch;
  const auto printed = [&](const std::string& spec, const std::string& format) {
    const Outcome outcome = scratch.run({"factorize", "-a", spec, "--format", format}, text("aaaba"));
    CHECK(outcome);
    return outcome.out;
  };
  CHECK(printed("lz78", "text") == "0\t1\t0\t97\n1\t2\t1\t97\n3\t1\t0\t98\n4\t1\t0\t97\n");
  CHECK(printed("lzw", "text") == "0\t1\t97\t-\n1\t2\t256\t-\n3\t1\t98\t-\n4\t1\t97\t-\n");
  CHECK_THAT(printed("lz77", "text"), Catch::StartsWith("0\t1\t-\t97\n1\t2\t0\t-\n3\t1\t-\t98\n4\t1\t"));
  CHECK_THAT(printed("lz77(variant=classic)", "text"), Catch::StartsWith("0\t1\t-\t97\n1\t3\t0\t98\n4\t1\t"));
  CHECK_THAT(printed("lz77", "jsonl"),
             Catch::StartsWith(R"({"position":0,"length":1,"source":null,"symbol":97})"
                               "\n"
                               R"({"position":1,"length":2,"source":0,"symbol":null})"
                               "\n"));
}

TEST_CASE("the formats of factorize agree with the library", "[factorize]") {
  const Scratch scratch;
  const Text plain = random_text(40000, 1, 50);
  scratch.write("data", plain);
  const std::string spec = GENERATE("lz77", "lz78", "lzw");
  const std::vector<Phrase> expected = phrases_of(plain, spec);

  CHECK(scratch.run({"factorize", "-a", spec, "--count", "data"}).out ==
        std::to_string(expected.size()) + "\n");

  REQUIRE(scratch.run({"factorize", "-a", spec, "--format", "binary", "-o", "phrases", "data"}));
  const Text records = scratch.read("phrases");
  CHECK(text_of(records).substr(0, 8) == ("RFP1" + spec + " ").substr(0, 8));
  REQUIRE(records.size() == 8 + (18 * expected.size()));
  std::vector<Phrase> found;
  for (size_t at = 8; at < records.size(); at += 18) {
    found.push_back(
        {load<uint64_t>(records, at), load<uint64_t>(records, at + 8), load<uint16_t>(records, at + 16)});
  }
  CHECK((found == expected));

  std::istringstream lines(scratch.run({"factorize", "-a", spec}, plain).out);
  found.clear();
  uint64_t position = 0;
  uint64_t length = 0;
  for (std::string source, symbol; lines >> position >> length >> source >> symbol;) {
    found.push_back({length, source == "-" ? 0 : std::stoul(source),
                     symbol == "-" ? Phrase::no_symbol : static_cast<uint16_t>(std::stoul(symbol))});
  }
  CHECK((found == expected));
  CHECK(position + length == plain.size());
}

TEST_CASE("factorize finds no phrase in an empty input", "[factorize]") {
  const Scratch scratch;
  CHECK(scratch.run({"factorize", "-a", "lz78", "--count"}).out == "0\n");
  CHECK(scratch.run({"factorize", "-a", "lzw"}).out.empty());
  CHECK(scratch.run({"factorize", "-a", "lz77", "--format", "binary"}).out == "RFP1lz77");
}

TEST_CASE("factorize refuses wrong usage and keeps its input", "[factorize]") {
  const Sample sample;
  CHECK_FAILS(sample.run({"factorize", "data"}), 2, "-a is required");
  CHECK_FAILS(sample.run({"factorize", "-a", "zstd", "data"}), 2, "lz77(sa)");
  CHECK_FAILS(sample.run({"factorize", "-a", "lz78:zstd", "data"}), 2, "one Lempel-Ziv compressor");
  CHECK_FAILS(sample.run({"factorize", "-a", "lz78(hush)", "data"}), 2, "hash");
  CHECK_FAILS(sample.run({"factorize", "-a", "lz78", "--count", "--format", "text", "data"}), 2, "together");
  CHECK_FAILS(sample.run({"factorize", "-a", "lz78", "--format", "csv", "data"}), 2, "jsonl");
  CHECK_FAILS(sample.run({"factorize", "-a", "lz78", "missing"}), 1, "No such file");
  CHECK_FAILS(sample.run({"factorize", "-a", "lz78", "-f", "-o", "data", "data"}), 1,
              "the same file as the input");
  CHECK(sample.is_intact());
}

}  // namespace refrain::test
