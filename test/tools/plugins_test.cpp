#include "conformance/checks.hpp"
#include "pipeline/registry.hpp"
#include "support/calls.hpp"
#include "tools/sample.hpp"

namespace refrain::test {
namespace {

Outcome check_broken(const std::string& name, const std::string& seconds = "120") {
  return Scratch().run({"check-module", "--plugin", fixture_path("broken"), "--timeout", seconds, name});
}

// In this process and with little effort, which is much quicker.
std::string failed_checks(Kind kind, const std::string& name) {
  load_plugin(fixture_path("broken"));
  std::string failures;
  for (const auto& check : checks_for(*Registry::instance().find(kind, name), conformance::Effort::quick)) {
    const std::string failure = failure_of(check);
    if (!failure.empty()) failures += std::string(check.name) + ": " + failure + "\n";
  }
  return failures;
}

}  // namespace

TEST_CASE("each flaw of a module fails the check that is meant for it", "[plugins]") {
  using Catch::Contains;
  using Catch::StartsWith;
  CHECK(failed_checks(Kind::compressor, "sound").empty());
  CHECK(failed_checks(Kind::factorizer, "honest").empty());
  CHECK_THAT(failed_checks(Kind::compressor, "drops_zeros"), StartsWith("edge inputs: on one zero"));
  CHECK_THAT(failed_checks(Kind::compressor, "short_reads"), StartsWith("chunking"));
  CHECK_THAT(failed_checks(Kind::compressor, "counts_calls"), Contains("determinism: "));
  CHECK_THAT(failed_checks(Kind::compressor, "counts_threads"), Contains("threads: the archive depends"));
  CHECK_THAT(failed_checks(Kind::compressor, "throws"), StartsWith("damaged input") && Contains("unchecked"));
  CHECK_THAT(failed_checks(Kind::coder, "unbounded"), StartsWith("damaged input") && Contains("its bound"));
  CHECK_THAT(failed_checks(Kind::factorizer, "lazy"), StartsWith("phrases") && Contains("definition"));
  CHECK_THAT(failed_checks(Kind::trie, "lazy"), StartsWith("phrases") && Contains("definition"));
}

TEST_CASE_METHOD(Scratch, "a plugin can factorize, salvage and choose a pipeline", "[plugins]") {
  write("data", random_text(200000, 1));
  CHECK(shell(R"sh(
    export REFRAIN_PLUGIN_PATH=$1
    [ "$(printf aaaa | refrain factorize -a able --count)" = 4 ]
    printf r | refrain -a by_first_byte | refrain info | grep rle >/dev/null
    printf x | refrain -a by_first_byte | refrain info | grep mtf >/dev/null
    refrain -a able data; truncate -s 100000 data.rfn
    [ "$(refrain -dc --salvage data.rfn 2>/dev/null || true)" = saved ])sh",
              {fixture_path("probes")}));
}

#ifndef REFRAIN_SANITIZE
TEST_CASE("check-module finds memory that a module does not declare", "[plugins]") {
  const Outcome outcome = check_broken("hides_memory");
  CHECK(outcome.failed(1, "1 of 7 checks failed"));
  CHECK(contains(outcome.out,
                 "FAILED  compressor hides_memory: memory: on noise, text and FASTA: decoding took 1"));
  CHECK(contains(outcome.out, "but it declared 8"));
  CHECK_THAT(failed_checks(Kind::trie, "lazy"), Catch::Contains("FASTA: factorizing took 1"));
}
#endif

TEST_CASE("check-module reports each check, and outlives a module that crashes or hangs", "[plugins]") {
  const Outcome crashed = check_broken("crashes");
  CHECK(crashed.failed(1, conformance::can_measure_memory ? "1 of 7 checks failed" : "1 of 6 checks failed"));
  CHECK(contains(crashed.out, "ok      compressor crashes: edge inputs\n"));
  CHECK(contains(crashed.out, "FAILED  compressor crashes: damaged input: it crashed"));
  CHECK(contains(check_broken("hangs", "1").out, "damaged input: it did not end within 1 s"));
  CHECK(check_broken("sound"));
  CHECK_FAILS(check_broken("suond"), 2, "did you mean 'sound'");
}

TEST_CASE_METHOD(Scratch, "a check that hangs ends with check-module", "[plugins]") {
  // The check after `ranges` hangs. The FIFO stays open for as long as its process lives.
  CHECK(shell(R"(
    mkfifo lines; refrain check-module --plugin "$1" --timeout 30 hangs >lines & exec 4<lines
    grep -qm1 ranges <&4; sleep 0.2; kill $!; timeout 10 cat <&4)",
              {fixture_path("broken")}));
}

TEST_CASE_METHOD(Scratch, "a plugin that cannot be used is refused with the reason", "[plugins]") {
  const auto refusal = [&](const std::string& reason) {
    return shell(R"(REFUSAL=$1 refrain modules --plugin "$2")", {reason, fixture_path("refused")});
  };
  CHECK_FAILS(refusal("version"), 1, "built for plugin interface 3, but this refrain has 2");
  CHECK_FAILS(refusal("name"), 1, "the name of the compressor 'zstd' is already taken");
  CHECK_FAILS(refusal("description"), 1, "has no create function");
  CHECK_FAILS(refusal("exception"), 1, "refused.so: a failure of its own");
  CHECK_FAILS(refusal("number"), 1, "no std::exception");
  CHECK_FAILS(run({"modules", "--plugin", fixture_path("faults")}), 1, "a library, but not a refrain plugin");
}

TEST_CASE("a refused plugin leaves none of its modules behind", "[plugins]") {
  for (int attempt = 0; attempt < 2; ++attempt) {
    CHECK(error_of([] { load_plugin(fixture_path("refused")); }) == ErrorCode::unsupported);
    CHECK(Registry::instance().find(Kind::compressor, "first") == nullptr);
  }
}

TEST_CASE_METHOD(Sample, "an archive names the module that it misses, and loads no library", "[plugins]") {
  REQUIRE(
      shell(R"(refrain --plugin "$1" -a sound data; cp "$1" sound.so; cp "$1" libsound.so; cp "$1" sound)",
            {fixture_path("broken")}));
  CHECK_FAILS(shell("LD_LIBRARY_PATH=. refrain -t data.rfn"), 1, "needs the compressor 'sound'");
  write("path.rfn", forged_archive("./sound.so", {}, 0));
  CHECK_FAILS(run({"-t", "path.rfn"}), 1, "damaged archive");
  CHECK(run({"-t", "--plugin", "sound.so", "data.rfn"}));
}

}  // namespace refrain::test
