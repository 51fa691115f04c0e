#include <nlohmann/json.hpp>

#include "tools/sample.hpp"

namespace refrain::test {
namespace {

nlohmann::json json_output(const Outcome& outcome) { return nlohmann::json::parse(outcome.out); }

}  // namespace

TEST_CASE_METHOD(Sample, "info describes each member", "[cli]") {
  const Text second = compress(text("abc"), {.spec = "zstd(5)"});
  write("two.rfn", archive + second);
  const Outcome outcome = run({"info", "--json", "data", "two.rfn"});
  CHECK(outcome.failed(1, "data: "));
  const nlohmann::json report = json_output(outcome);
  REQUIRE(report.size() == 1);
  CHECK(report[0].at("content_size") == plain.size() + 3);
  CHECK(report[0].at("archive_size") == archive.size() + second.size());
  const nlohmann::json member = report[0].at("members").at(1);
  CHECK(member.at("spec") == resolve_spec("zstd(5)"));
  CHECK(member.at("content_xxh3") == "78af5f94892f3950");
  CHECK(member.at("reference").is_null());
  const std::string shown = run({"info", "two.rfn"}).out;
  CHECK(contains(shown, "members    2\n"));
  CHECK(contains(shown, resolve_spec("zstd(5)")));
}

TEST_CASE_METHOD(Sample, "JSON tells apart names that are not UTF-8", "[cli]") {
  const Words names{"caf\xC3\xA9 \"\n\\", "\xE9", "\xC0\x80", "\xED\xA0\x80", "\xF4\x90\x80\x80"};
  const Words hexadecimal{"", "e9", "c080", "eda080", "f4908080"};
  Words arguments{"info", "--json"};
  for (const std::string& name : names) write(arguments.emplace_back(name), archive);
  const nlohmann::json report = json_output(run(arguments));
  CHECK(report.at(0).at("file") == names[0]);
  for (size_t i = 0; i < names.size(); ++i) CHECK(report.at(i).value("file_hex", "") == hexadecimal[i]);
}

TEST_CASE_METHOD(Sample, "--stats reports each run, and replaces only statistics", "[cli]") {
  const nlohmann::json runs =
      json_output(shell("touch s; refrain -t --stats s packed.rfn; refrain --verify --stats s data; cat s"))
          .at("runs");
  REQUIRE(runs.size() == 2);
  CHECK(runs[0].at("read") == plain.size());
  CHECK(runs[0].at("written") == archive.size());
  CHECK(runs[0].at("phases").at(0).at("peak_memory") > 0);
  CHECK(runs[1].at("action") == "verify");

  CHECK_FAILS(run({"-f", "--stats", "data", "packed.rfn"}), 1, "holds something else");
  CHECK_FAILS(run({"--stats", "s", "s"}), 2, "is an input too");
  CHECK_FAILS(run({"--stats", "nowhere/s", "packed.rfn"}), 1, "cannot create");
  CHECK_FAILS(run({"-f", "--stats", "both", "-o", "both", "data"}), 1, "holds something else");
  CHECK(holds("both", archive));
  CHECK_FAILS(run({"-c", "--stats", "-", "data"}), 2, "--stats");
  CHECK(is_intact({"both", "data.rfn", "s"}));
}

TEST_CASE_METHOD(Scratch, "modules shows what each module says of itself", "[cli]") {
  const std::string overview = run({"modules"}).out;
  for (const nlohmann::json& module : json_output(run({"modules", "--json"}))) {
    CHECK(contains(overview, "\n  " + module.at("name").get<std::string>() + " "));
  }
  const nlohmann::json zstd = json_output(run({"modules", "--json", "ZSTD"})).at(0);
  CHECK(zstd.at("parameters").at(1).at("max") == GiB);
  CHECK(zstd.at("memory").at(1).at("compress") > 16 * MiB);
  const std::string shown = run({"modules", "zstd"}).out;
  for (const char* const words :
       {"format version 1", "block=16M", "from 1K to 1G", "to decompress", "Examples:"}) {
    CHECK(contains(shown, words));
  }
}

}  // namespace refrain::test
