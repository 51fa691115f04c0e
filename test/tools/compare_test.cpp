#include <nlohmann/json.hpp>

#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Sample, "compare reports the true sizes, in the order asked for", "[cli][compare]") {
  const Outcome outcome = run({"compare", "--json", "-a", "rle", "-1", "data", "missing", "-"}, plain);
  CHECK(outcome.failed(1, "missing: "));
  const nlohmann::json files = nlohmann::json::parse(outcome.out);
  REQUIRE(files.size() == 2);
  for (const nlohmann::json& file : files) {
    CHECK(file.at("content_size") == plain.size());
    const nlohmann::json& runs = file.at("runs");
    CHECK(runs.at(0).at("archive_size") == compress(plain, {.spec = "rle"}).size());
    CHECK(runs.at(0).at("decompress").at("phases").at(0).at("name") == "rle");
    CHECK(runs.at(1).at("archive_size") == compress(plain, {.level = 1}).size());
    CHECK(runs.at(1).at("level") == 1);
  }
  const Outcome table = run({"compare", "data"});
  CHECK(table);
  CHECK(contains(table.out, " " + std::to_string(archive.size()) + " "));
  CHECK(is_intact());
}

TEST_CASE_METHOD(Sample, "compare gives each run its own peak memory", "[cli][compare]") {
  write("large", Text(4 * MiB, 'a'));
  const Outcome outcome = run({"compare", "--json", "-T1", "-a", "bwt", "-a", "rle", "large"});
  const nlohmann::json runs = nlohmann::json::parse(outcome.out).at(0).at("runs");
  const auto peak = [&](size_t i) { return runs.at(i).at("compress").at("peak_memory").get<uint64_t>(); };
  CHECK(peak(0) > peak(1) + (12 * MiB));
}

TEST_CASE_METHOD(Sample, "compare goes on after a failed round trip", "[cli][compare]") {
  const Outcome outcome = run(
      {"compare", "--plugin", fixture_path("probes"), "--json", "-a", "lossy", "-a", "rereading", "data"});
  CHECK(outcome.failed(1, "data: lossy: the round trip failed"));
  const nlohmann::json runs = nlohmann::json::parse(outcome.out).at(0).at("runs");
  CHECK(runs.at(0).at("round_trip") == false);
  CHECK(runs.at(1).at("round_trip") == true);
}

TEST_CASE_METHOD(Sample, "the page of compare keeps names as text", "[cli][compare]") {
  const std::string name = "<b x=\"&\">\xFF";
  write(name, plain);
  write("empty", {});
  REQUIRE(run({"compare", "-a", "mtf", "-a", "rle", "--html", "page", name, "empty"}));
  const Text bytes = read("page");
  const std::string page(bytes.begin(), bytes.end());
  CHECK(contains(page, "<h2>&lt;b x=&quot;&amp;&quot;&gt;\\x"));
  CHECK(contains(page, "<svg"));
  for (const char* const unwanted : {"<b ", "\xFF", "nan\"", "inf\""}) CHECK(!contains(page, unwanted));
}

TEST_CASE_METHOD(Sample, "compare refuses mistakes before it runs", "[cli][compare]") {
  CHECK_FAILS(run({"compare", "-a", "rle", "-a", "bwtt", "data"}), 2, "bwt");
  CHECK_FAILS(run({"compare", "--html", "packed.rfn", "data"}), 1, "exists");
  CHECK_FAILS(run({"compare", "-f", "--html", "./data", "data"}), 2, "is an input too");
  CHECK_FAILS(run({"compare", "--json", "--html", "-", "data"}), 2, "standard output");
  CHECK(is_intact());
}

}  // namespace refrain::test
