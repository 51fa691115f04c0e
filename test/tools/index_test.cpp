#include <iterator>
#include <map>
#include <set>
#include <sstream>

#include "support/brute_indexes.hpp"
#include "text/synchronizing_set.hpp"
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

TEST_CASE("only lpf takes the method sst", "[index]") {
  const Scratch scratch;
  CHECK(scratch.run({"index", "lpf", "--method", "sst"}, text("banana")).out == "0\n0\n0\n3\n2\n1\n");
  CHECK_FAILS(scratch.run({"index", "plcp", "--method", "sst"}), 2, "blockwise");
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

TEST_CASE("a saved index answers a list of patterns without the text", "[index]") {
  const Scratch scratch;
  scratch.write("data", text("banana bandana"));
  scratch.write("list", text("ana\nx\na b\nana\n"));
  CHECK(scratch.shell("refrain index save data -o saved; rm data"));
  const std::string found = "0\t1\n0\t3\n0\t11\n2\t5\n3\t1\n3\t3\n3\t11\n";
  CHECK(output_of(scratch, {"index", "locate", "--index", "saved", "--patterns", "list"}, {}) == found);
  CHECK(output_of(scratch, {"index", "locate", "--patterns", "list"}, text("banana bandana")) == found);
  CHECK(output_of(scratch, {"index", "locate", "--index", "-", "--patterns", "list", "--count"},
                  scratch.read("saved")) == "3\n0\n1\n3\n");
  CHECK(output_of(scratch, {"index", "locate", "--index", "saved", "--pattern", "ban"}, {}) == "0\n7\n");

  const auto with_list = [&](const Words& words) {
    Words all{"index", "locate", "--patterns"};
    all.insert(all.end(), words.begin(), words.end());
    return scratch.run(all, text("a\n\nb\n"));
  };
  CHECK(with_list({"list", "--index", "saved", "list"}).failed(2, "not both"));
  CHECK(with_list({"-", "--index", "-"}).failed(2, "cannot be both"));
  CHECK(with_list({"list", "--index", "list"}).failed(1, "list: not an index"));
  CHECK(with_list({"list", "--index", "saved", "-fo", "saved"}).failed(1, "the same file"));
  CHECK(with_list({"-", "--index", "saved"}).failed(1, "line 2 of standard input: it is empty"));
}

TEST_CASE("locate warns if it is given an index as its text", "[index]") {
  const Scratch scratch;
  scratch.write("data.rfi", text("banana"));
  const Outcome outcome = scratch.run({"index", "locate", "--pattern", "nan", "data.rfi"});
  CHECK(outcome.out == "2\n");
  CHECK_THAT(outcome.err, Catch::Contains("use --index"));
}

TEST_CASE("a list of patterns is read however it was saved", "[index]") {
  const Scratch scratch;
  scratch.write("data", text("ab ab \U0001F600 a\rb") + Text{0, 0, 'a'});
  const auto counts = [&](const Text& list) {
    return output_of(scratch, {"index", "locate", "--count", "--patterns", "-", "data"}, list);
  };
  const Text utf16{0xFF, 0xFE, 'a', 0, 'b', 0, '\r', 0, '\n', 0, 0x3D, 0xD8, 0, 0xDE};
  for (const Text& list : {text("\uFEFFab\r\n\U0001F600\r\n\r\n"), text("ab\r\U0001F600\r"), utf16}) {
    CHECK(counts(list) == "2\n1\n");
  }
  CHECK(counts(Text{0, 0, 'a', '\n'} + text("a\rb\n a\n ")) == "1\n1\n2\n3\n");
  // The CR ends one of the pieces that are read, and its LF starts the next.
  CHECK(counts(Text((64 * KiB) - 1, 'a') + text("\r\nab")) == "0\n2\n");
  CHECK(counts({}).empty());
}

TEST_CASE("the occurrences of many patterns come in order on any threads", "[index]") {
  const Scratch scratch;
  const Text plain = random_text(70'000, 1, 2);
  scratch.write("data", plain);
  std::string expected;
  Text list;
  // Some fill a task together, and one has more occurrences than a task takes.
  for (size_t line = 0; const size_t length : {9U, 2U, 2U, 1U, 30U, 2U}) {
    const std::string_view pattern = text_of(plain).substr(line, length);
    list = std::move(list) + text(pattern) + text("\n");
    for (size_t i = 0; i < plain.size(); ++i) {
      if (text_of(plain).substr(i).starts_with(pattern))
        expected += std::to_string(line) + '\t' + std::to_string(i) + '\n';
    }
    ++line;
  }
  for (const char* const threads : {"-T1", "-T2"}) {
    CHECK((output_of(scratch, {"index", "locate", threads, "--patterns", "-", "data"}, list) == expected));
  }
}

TEST_CASE("index lce answers each pair, and names a wrong line", "[index]") {
  const Scratch scratch;
  scratch.write("data", text("banana"));
  const auto lce = [&](std::string_view list, const std::string& method = "sss") {
    return scratch.run({"index", "lce", "--method", method, "--pairs", "-", "data"}, text(list));
  };
  for (const char* const method : {"sss", "hsp"}) {
    CHECK(lce("\uFEFF1 3\r\n\r\n 4\t2 \r\n0,1\r\n2; 2", method).out == "3\n2\n0\n4\n");
  }
  CHECK(lce("1 3\n13\n").failed(1, "line 2 of standard input: '13' is not a pair"));
  CHECK(lce("1 3 5").failed(1, "line 1 of standard input: '1 3 5' is not a pair"));
  CHECK(lce("1 -3").failed(1, "is not a pair"));
  CHECK(lce("\n\n1 6").failed(1, "line 3 of standard input: position 6 is past the end"));
}

TEST_CASE("index sync-set prints a set that is consistent and dense", "[index]") {
  const Scratch scratch;
  const Text plain = versioned_text(300, 3, 1) + periodic_text(200, 2) + random_text(200, 1, 2);
  const size_t tau = GENERATE(1U, 9U);
  std::istringstream lines(output_of(scratch, {"index", "sync-set", "--tau", std::to_string(tau)}, plain));
  const std::set<size_t> taken(std::istream_iterator<size_t>(lines), {});
  REQUIRE((!taken.empty() && *taken.rbegin() + (2 * tau) <= plain.size()));
  std::map<std::string_view, bool> by_context;
  size_t faults = 0;
  for (size_t i = 0; i + (2 * tau) <= plain.size(); ++i) {
    faults += by_context.emplace(text_of(plain).substr(i, 2 * tau), taken.contains(i)).first->second !=
              taken.contains(i);
    const size_t window = (3 * tau) - 1;
    if (i + window > plain.size()) continue;
    bool periodic = false;
    for (size_t period = 1; period <= tau / 3; ++period)
      periodic = periodic || period + brute_force_lce(plain, i, i + period) >= window;
    faults += periodic != (taken.lower_bound(i) == taken.lower_bound(i + tau));
  }
  CHECK(faults == 0);
  CHECK(output_of(scratch, {"index", "sync-set", "--tau", "18446744073709551615"}, plain).empty());
  CHECK(scratch.run({"index", "sync-set", "--tau", "0"}).failed(2, "the least is 1"));
}

TEST_CASE("index sync-set prints the library's set without holding it", "[index]") {
  const Scratch scratch;
  const Text plain = random_text(600'000, 1);
  for (const size_t tau : {1U, 700U}) {
    const SynchronizingSet set(plain, {.tau = tau}, {});
    const std::string printed = output_of(
        scratch, {"index", "sync-set", "--tau", std::to_string(tau), "--format", "binary", "--memory", "14M"},
        plain);
    CHECK((printed == little_endian_words(Numbers(set.positions().begin(), set.positions().end()))));
  }
}

TEST_CASE("index grammar prints a rule a line", "[index]") {
  const Scratch scratch;
  CHECK(output_of(scratch, {"index", "grammar"}, text("aaaaaaa")) ==
        "256\t97\t97\t97\n257\t97\t97\n258\t256\t257\t257\n");
  CHECK(output_of(scratch, {"index", "grammar"}, text("a")) == "256\t97\n");
  CHECK(output_of(scratch, {"index", "grammar", "--count"}, {}) == "0\n");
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
