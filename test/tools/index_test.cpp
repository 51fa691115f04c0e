#include "support/brute_indexes.hpp"
#include "tools/sample.hpp"

namespace refrain::test {
namespace {

std::string little_endian_words(const Numbers& numbers) {
  Text bytes(8 * numbers.size());
  for (size_t i = 0; i < numbers.size(); ++i) store(bytes, 8 * i, numbers[i]);
  return std::string(text_of(bytes));
}

std::string succinct_bits(const Numbers& values) {
  Text bytes(divide_up(2 * values.size(), 8));
  for (size_t i = 0; i < values.size(); ++i)
    bytes[((2 * i) + values[i]) / 8] |= static_cast<uint8_t>(1U << (((2 * i) + values[i]) % 8));
  return std::string(text_of(bytes));
}

std::string output_of(const Scratch& scratch, const Words& words, const Text& input) {
  const Outcome outcome = scratch.run(words, input);
  CHECK(outcome);
  return outcome.out;
}

}  // namespace

TEST_CASE("index writes every kind as text", "[index]") {
  const Scratch scratch;
  const auto of_banana = [&](const std::string& kind) {
    return output_of(scratch, {"index", kind}, text("banana"));
  };
  CHECK(of_banana("sa") == "5\n3\n1\n0\n4\n2\n");
  CHECK(of_banana("lcp") == "0\n1\n3\n0\n0\n2\n");
  CHECK(of_banana("plcp") == "0\n3\n2\n1\n0\n0\n");
  CHECK(of_banana("lpf") == "0\n0\n0\n3\n2\n1\n");
  CHECK(of_banana("bwt") == "97\n110\n110\n98\n-1\n97\n97\n");
  CHECK(of_banana("rlbwt") == "97\t1\n110\t2\n98\t1\n-1\t1\n97\t2\n");
  CHECK(of_banana("lyndon") == "0\t1\n1\t2\n3\t2\n5\t1\n");
  for (const std::string kind : {"sa", "lcp", "plcp", "lpf", "lyndon"})
    CHECK(output_of(scratch, {"index", kind}, {}).empty());
  CHECK(output_of(scratch, {"index", "rlbwt"}, {}) == "-1\t1\n");
}

TEST_CASE("the binary forms of index hold the same values", "[index]") {
  const Scratch scratch;
  const Text plain = versioned_text(150, 3, 1) + Text(99, 0) + Text{255};
  const Indexes expected = brute_force_indexes(plain);
  const std::string method = GENERATE("sa", "rlbwt");
  const auto written = [&](const std::string& kind, const std::string& format) {
    return output_of(scratch, {"index", kind, "--format", format, "--method", method}, plain);
  };
  CHECK(written("sa", "binary") == little_endian_words(expected.sa));
  CHECK(written("lcp", "binary") == little_endian_words(expected.lcp));
  CHECK(written("lpf", "binary") == little_endian_words(expected.lpf));
  CHECK(written("plcp", "bits") == succinct_bits(expected.plcp));
  CHECK(written("lpf", "bits") == succinct_bits(expected.lpf));
  Numbers pairs;
  std::string bwt;
  uint64_t sentinel_row = 0;
  for (const BwtRun& run : expected.runs) {
    pairs.insert(pairs.end(), {static_cast<uint64_t>(run.symbol), run.length});
    if (run.symbol < 0) sentinel_row = bwt.size();
    bwt.append(run.symbol < 0 ? 0 : run.length, static_cast<char>(run.symbol));
  }
  CHECK(written("rlbwt", "binary") == little_endian_words(pairs));
  CHECK(written("bwt", "binary") == bwt + little_endian_words({sentinel_row}));
}

TEST_CASE("index locate takes any pattern", "[index]") {
  const Scratch scratch;
  const Text plain = text("a-a-a") + Text{0, '\n', 0};
  scratch.write("pattern", {0, '\n'});
  scratch.write("nothing", {});
  CHECK(output_of(scratch, {"index", "locate", "--pattern", "a-a"}, plain) == "0\n2\n");
  CHECK(output_of(scratch, {"index", "locate", "--pattern", "-a", "--count"}, plain) == "2\n");
  CHECK(output_of(scratch, {"index", "locate", "--pattern", "b"}, plain).empty());
  CHECK(output_of(scratch, {"index", "locate", "--pattern-file", "pattern"}, plain) == "5\n");
  CHECK(scratch.run({"index", "locate"}).failed(2, "either --pattern or"));
  CHECK(scratch.run({"index", "locate", "--pattern-file", "nothing"}).failed(2, "empty"));
  CHECK(scratch.run({"index", "locate", "--pattern-file", "pattern", "-fo", "pattern"}, plain)
            .failed(1, "pattern"));
  CHECK(scratch.holds("pattern", {0, '\n'}));
}

TEST_CASE("index refuses what does not fit, and leaves no file", "[index]") {
  const Scratch scratch;
  scratch.write("data", random_text(2 * MiB, 1));
  CHECK(scratch.run({"index", "lcp", "--method", "sa", "--memory", "20M", "-o", "out", "data"})
            .failed(1, "--method auto"));
  CHECK(scratch.run({"index", "sa", "--memory", "11M", "-o", "out", "data"}).failed(1, "raise --memory"));
  CHECK(scratch.run({"index", "sa", "--format", "bits", "data"}).failed(2, "not one of"));
  CHECK(scratch.names() == Words{"data"});
}

TEST_CASE("analyze prints a table or JSON of what is selected", "[analyze]") {
  const Scratch scratch;
  const auto analysis = [&](Words words, const Text& input) {
    words.insert(words.begin(), "analyze");
    return output_of(scratch, words, input);
  };
  std::string json = analysis({"--json"}, text("aaaa"));
  std::erase_if(json, [](char letter) { return letter == ' ' || letter == '\n'; });
  CHECK(json ==
        R"({"n":4,"sigma":1,"entropy":[0.0,0.0,0.0,0.0],"lz77":2,"lz78":3,"lzw":3,"bwt_runs":2,"delta":1.0,)"
        R"("max_lcp":3,"mean_lcp":1.5,"distinct_substrings":4,"lyndon_factors":4})");
  CHECK(analysis({"--only", " BWT-runs, n,"}, Text(1000, 'a')) ==
        "n     1,000  bytes\nbwt_runs  2  runs, the sentinel's included\n");
  CHECK_THAT(analysis({}, {}), Catch::Contains("lyndon_factors"));
  CHECK(scratch.run({"analyze", "--only", "lz7"}).failed(2, "did you mean"));
  CHECK(scratch.run({"analyze", "--longest-repeat", "0"}).failed(2, "the least is 1"));

  const Text hostile = text("x\"\033\xff-\"\033\xff");
  CHECK_THAT(analysis({"--only", "n", "--longest-repeat", "2"}, hostile),
             Catch::Contains(R"(first at 1: '"\x1b\xff')"));
  CHECK_THAT(analysis({"--json", "--longest-repeat", "2"}, hostile),
             Catch::Contains("\"excerpt\": \"\\\"\\u001b\xef\xbf\xbd\""));
}

}  // namespace refrain::test
