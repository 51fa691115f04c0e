#include <catch2/catch.hpp>

#include "analysis/regularities/gapped/gapped.hpp"
#include "support/scratch.hpp"

namespace refrain::test {

TEST_CASE("index squares lists and counts", "[regularities]") {
  const Scratch scratch;
  CHECK(scratch.run({"index", "squares"}, text("ababaaababa")).out == "4\t2\n0\t4\n1\t4\n");
  CHECK(scratch.run({"index", "squares", "--count"}, text("ababaaababa")).out == "3\n");
  CHECK(scratch.run({"index", "squares", "--count"}).out == "0\n");
}

TEST_CASE("index squares --online prints while its input is open", "[regularities]") {
  const Scratch scratch;
  scratch.write("out", {});
  Process process = scratch.start("exec refrain index squares --online >>out");
  process.feed(text("abab"));
  CHECK(eventually([&] { return scratch.holds("out", text("0\t4\n")); }));
  process.feed(text("aaababa"));
  CHECK(process.finish());
  CHECK(scratch.holds("out", text("0\t4\n1\t4\n4\t2\n")));
}

TEST_CASE("index common-squares takes files and a pipe, and keeps them", "[regularities]") {
  const Scratch scratch;
  scratch.write("one", text("ababaaababa"));
  scratch.write("two", text("xbabaa"));
  CHECK(scratch.run({"index", "common-squares", "one", "two"}).out == "4\t2\n1\t4\n");
  CHECK(scratch.run({"index", "common-squares", "two", "-", "one"}, text("babab")).out == "1\t4\n");
  CHECK(scratch.run({"index", "common-squares", "--count", "one"}).out == "3\n");
  CHECK(scratch.run({"index", "common-squares", "one", "none"}).failed(1, "none"));
  CHECK(scratch.run({"index", "common-squares", "-", "one", "-"}).failed(2, "cannot be both"));
  CHECK(
      scratch.run({"index", "common-squares", "one", "one", "two", "-fo", "two"}).failed(1, "the same file"));
}

TEST_CASE("index runs and index mast list and count", "[regularities]") {
  const Scratch scratch;
  CHECK(scratch.run({"index", "runs"}, text("mississippi")).out == "1\t7\t3\n2\t2\t1\n5\t2\t1\n8\t2\t1\n");
  CHECK(scratch.run({"index", "runs", "--count"}).out == "0\n");
  CHECK(scratch.run({"index", "mast"}, text("ababa")).out ==
        "-1\t5\t0\tbranch\n0\t5\t1\tleaf\n0\t4\t1\tbranch\n2\t4\t2\tleaf\n2\t2\t2\tarm\n4\t2\t3\tbranch\n"
        "5\t2\t4\tleaf\n5\t0\t6\tleaf\n0\t3\t2\tbranch\n8\t3\t3\tleaf\n8\t1\t5\tleaf\n");
  CHECK(scratch.run({"index", "mast", "--count"}).out == "2\n");
}

TEST_CASE("the gapped commands list and count", "[regularities]") {
  const Scratch scratch;
  CHECK(scratch.run({"index", "gapped-repeats", "--alpha", "1.5"}, text("aabaa")).out ==
        "0\t1\t1\n3\t4\t1\n0\t3\t2\n");
  CHECK(scratch.run({"index", "gapped-repeats", "--alpha=1e40", "--count"}, text("aabaa")).out == "5\n");
  CHECK(scratch.run({"index", "gapped-repeats", "--alpha=2", "--count"}).out == "0\n");
  CHECK(scratch.run({"index", "gapped-palindromes", "--alpha=2", "--min-arm=2"}, text("abxybaab")).out ==
        "4\t4\t4\n0\t4\t2\n");
  CHECK(scratch
            .run({"index", "gapped-palindromes", "--alpha=2", "--min-arm=4", "--complement"},
                 text(">x\nGGACA\nAAgtcc\n"))
            .out == "3\t11\t4\n");
}

TEST_CASE("the gapped commands write many lines in order", "[regularities]") {
  const Scratch scratch;
  const Text input = random_text(30000, 1, 2);
  std::string expected;
  find_gapped(input, {.alpha = Alpha("6")}, {}, [&](std::span<GappedPair> pairs) {
    for (const auto& [left, right, arm] : pairs) {
      expected += std::to_string(left) + '\t' + std::to_string(right) + '\t' + std::to_string(arm) + '\n';
    }
  });
  for (const char* const threads : {"-T1", "-T2"}) {
    CHECK((scratch.run({"index", "gapped-repeats", "--alpha=6", threads}, input).out == expected));
  }
}

TEST_CASE("the regularity commands refuse what they cannot do", "[regularities]") {
  const Scratch scratch;
  scratch.write("large", Text(4000000, 'a'));
  CHECK(scratch.run({"index", "gapped-repeats", "large"}).failed(2, "--alpha"));
  CHECK(scratch.run({"index", "gapped-repeats", "--alpha=0.999", "large"}).failed(2, "the least is 1"));
  CHECK(scratch.run({"index", "gapped-palindromes", "--alpha=two", "large"}).failed(2, "give a number"));
  CHECK(scratch.run({"index", "gapped-repeats", "--alpha=2", "--complement"}).failed(2, "--complement"));
  CHECK(scratch.run({"index", "gapped-repeats", "--alpha=2", "--memory=32M", "large"}).failed(1, "memory"));
  for (const char* const kind : {"squares", "common-squares", "mast"}) {
    CHECK(scratch.run({"index", kind, "--memory=32M", "large"}).failed(1, "memory"));
  }
  CHECK(scratch.run({"index", "runs", "--memory=16M", "large"}).failed(1, "memory"));
}

}  // namespace refrain::test
