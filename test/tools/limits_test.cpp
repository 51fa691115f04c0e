#include "support/genomes.hpp"
#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Scratch, "work goes on with the threads that the system allows", "[limits]") {
  write("data", fasta_record("one", random_bases(100 * KiB, 1)) + versioned_text(40 * KiB, 3, 1));
  CHECK(shell(R"sh(
    few() { ASAN_OPTIONS=verify_asan_link_order=0 THREADS=$2 LD_PRELOAD=$1 refrain "${@:3}" -T4; }
    for how in -3 -6 '-a rle:mtf:zstd(1,16K)'; do
      refrain $how -c data >packed.rfn
      few "$1" "$2" $how -f --stats stats.json -c data | cmp - packed.rfn
      few "$1" "$2" -dc packed.rfn | cmp - data
      few "$1" "$2" extract --offset 0 --length 1M packed.rfn | cmp - data
    done)sh",
              {fixture_path("few_threads"), GENERATE("0", "1")}));
}

TEST_CASE_METHOD(Scratch, "stages that run in turn still report damage and give what precedes it",
                 "[limits]") {
  const Text plain = wordy_text(300 * KiB, 1);
  write("data", plain);
  Text archive = compress(plain, {.spec = "zstd(1,16K):noop"});
  archive.resize(archive.size() - 200);
  write("cut.rfn", archive);
  const Outcome usual = run({"-dc", "cut.rfn"});
  const Outcome alone =
      shell("ASAN_OPTIONS=verify_asan_link_order=0 THREADS=0 LD_PRELOAD=$1 refrain -dc cut.rfn",
            {fixture_path("few_threads")});
  CHECK(usual.failed(1, "cut.rfn"));
  CHECK(alone.status == usual.status);
  CHECK(alone.err == usual.err);
  CHECK((alone.out == usual.out));
}

// The sanitizers map terabytes.
#ifndef REFRAIN_SANITIZE
TEST_CASE_METHOD(Scratch, "the plan fits within ulimit -d and -v", "[limits]") {
  write("data", versioned_text(3 * MiB, 4, 1));
  CHECK(shell("ulimit $1 $2; refrain -T64 -c data | refrain -T64 -d | cmp - data",
              GENERATE(Words{"-d", "70000"}, Words{"-v", "120000"})));
}
#endif

}  // namespace refrain::test
