#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Sample, "wrong usage exits with 2, says why and touches no file", "[cli]") {
  const std::vector<std::pair<Words, std::string>> cases{
      {{"--verfy", "data"}, "did you mean '--verify'"},
      {{"-verify", "data"}, "did you mean '--verify'"},
      {{"-force", "data"}, "did you mean '--force'"},
      {{"-rm", "data"}, "did you mean '--rm'"},
      {{"-k-", "data"}, "unknown option '--'"},
      {{"-dy", "data"}, "unknown option '-y'"},
      {{"-c23", "data"}, "-23: levels go from -1 to -9"},
      {{"-100000000000", "data"}, "levels go from -1 to -9"},
      {{"compare", "-19", "data"}, "levels go from -1 to -9"},
      {{"--long=big", "data"}, "not a whole number"},
      {{"--rsyncable", "data"}, "--rsyncable: not supported"},
      {{"--format=gzip", "data"}, "--format: not supported"},
      {{"-B4096", "data"}, "-B: not supported"},
      {{"--check=sha256", "data"}, "'sha256' is not supported"},
      {{"-S", "/x", "data"}, "has a slash"},
      {{"data", "-o"}, "-o needs a value"},
      {{"--output=", "out", "data"}, "the value is empty"},
      {{"-a", "", "data"}, "the value is empty"},
      {{"--force=no", "data"}, "takes no value"},
      {{"-T", "-1", "data"}, "not a whole number"},
      {{"-T4294967296", "data"}, "the most is"},
      {{"--memory", "1,5G", "data"}, "not a size"},
      {{"--memory", "0", "data"}, "the least is 1"},
      {{"--rm", "-a", "zsdt", "data", "missing"}, "did you mean 'zstd'"},
      {{"-a", "zstd(level=99)", "--stats", "s.json", "data"}, "column 12"},
      {{"-9", "-a", "zstd", "data"}, "not both"},
      {{"-c", "-o", "out", "data"}, "not both"},
      {{"-o", "out", "data", "packed.rfn"}, "-o takes one input"},
      {{"-t", "-o", "out", "packed.rfn"}, "takes no -o"},
      {{"--ref", "-"}, "both the reference and an input"},
      {{"decompres", "packed.rfn"}, "did you mean 'decompress'"},
      {{"tset", "packed.rfn"}, "did you mean 'test'"},
      {{"list", "packed.rfn"}, "did you mean '--list'"},
      {{"lsit", "packed.rfn"}, "did you mean"},
      {{"d", "packed.rfn"}, "did you mean '-d'"},
      {{"Unpack", "packed.rfn"}, "did you mean 'decompress'"},
      {{"ext", "packed.rfn"}, "did you mean 'extract'"},
      {{"locate", "data"}, "did you mean 'index locate'"},
      {{"--check", "sha256", "data"}, "'sha256' is not supported"},
      {{"-q", "info", "packed.rfn"}, "must be the first word"},
      {{"help"}, "did you mean '--help'"},
      {{"extract", "--offset", "-1", "packed.rfn"}, "not a size"},
      {{"extract", "packed.rfn", "packed.rfn"}, "unexpected argument"},
      {{"modules", "zsdt"}, "did you mean 'zstd'"},
  };
  for (const auto& [arguments, words] : cases) {
    CAPTURE(arguments);
    CHECK_FAILS(run(arguments), 2, words);
    CHECK(is_intact());
  }
}

TEST_CASE_METHOD(Sample, "options are spelt in all the usual ways", "[cli]") {
  for (const Words& arguments :
       std::vector<Words>{{"-dc", "packed.rfn"},
                          {"packed.rfn", "-cdT2", "-9"},
                          {"-1cdT12", "packed.rfn"},
                          {"-dqfkc", "-T", "0", "--memory=1.5GiB", "--", "packed.rfn"},
                          {"decompress", "-o-", "--threads=1", "packed.rfn"},
                          {"compress", "--verify", "--decompress", "--stdout", "packed.rfn"}}) {
    CAPTURE(arguments);
    const Outcome outcome = run(arguments);
    CHECK(outcome);
    CHECK(text(outcome.out) == plain);
  }
  CHECK(text(run({"-9", "-1c", "data"}).out) == compress(plain, {.level = 1}));
  CHECK(text(run({"-ca", " ZSTD( Level = 7 )", "data"}).out) == compress(plain, {.spec = "zstd(7)"}));
  CHECK(is_intact());
}

TEST_CASE_METHOD(Sample, "only the first word can be a command", "[cli]") {
  CHECK(shell(
      "cp data info; refrain ./info; rm info.rfn; refrain -q info; rm info.rfn; refrain compress info"));
  CHECK(is_intact({"info", "info.rfn"}));
}

TEST_CASE_METHOD(Scratch, "every command has help, and the manual names each option of its own commands",
                 "[cli]") {
  CHECK(run({"--version"}).out == "refrain " + std::string(version()) + "\n");
  CHECK(shell(R"sh(
    commands=$(refrain --help | sed -n '/^Commands:/,/^$/s/^  \([a-z-]\+\).*/\1/p')
    grep -qx extract <<<"$commands"
    for command in $commands; do
      help=$(refrain "$command" --help)
      grep -q "^Usage: refrain $command" <<<"$help"
    done
    for option in $(for command in compress extract info modules; do refrain $command -H; done | grep -oE -e '--[a-z-]+'); do
      grep -q -e "$option" "$1" || echo "$option is missing" >&2
    done)sh",
              {source_path("docs/command-line.md")}));
}

TEST_CASE_METHOD(Sample, "-vv logs to standard error only, whatever glog's variables say", "[cli]") {
  const Outcome outcome = shell("GLOG_logtostdout=1 GLOG_log_dir=. refrain -vvc data");
  CHECK(text(outcome.out) == archive);
  CHECK(contains(outcome.err, "read " + std::to_string(plain.size()) + " bytes"));
  CHECK(contains(outcome.err, " messages.cpp:"));
  CHECK(is_intact());
}

TEST_CASE_METHOD(Sample, "work that cannot fit is refused with the estimate", "[cli]") {
  CHECK_FAILS(run({"--memory", "1M", "data"}), 1, "raise --memory");
  CHECK(is_intact());
}

}  // namespace refrain::test
