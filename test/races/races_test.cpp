// Runs every threaded path, for ThreadSanitizer to watch: tools/test --races.
#include <atomic>
#include <random>
#include <thread>

#include "conformance/checks.hpp"
#include "pipeline/registry.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "support/genomes.hpp"
#include "support/harness.hpp"
#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE("no module has a race in the checks that use threads", "[.][races]") {
  for (const ModuleEntry& entry : built_in_modules()) {
    const Module& module = *Registry::instance().find(entry.kind, entry.name);
    for (const auto& check : checks_for(module, conformance::Effort::quick)) {
      if (check.name != (entry.kind == Kind::compressor ? "threads" : "determinism")) continue;
      INFO(check.spec);
      CHECK_THAT(failure_of(check), Catch::Equals(""));
    }
  }
}

TEST_CASE_METHOD(Scratch, "no pipeline has a race over many blocks, from a file or a pipe", "[.][races]") {
  const std::vector<Text> genomes = strains(100'000, 3, 1);
  write("versions", versioned_text(700'000, 4, 1) + wordy_text(2 * MiB, 2));
  write("genomes", fasta_record("a", genomes[0] + genomes[1] + genomes[2]));
  write("text", wordy_text(1'200'000, 3));
  for (const Words& arguments :
       std::vector<Words>{{"versions", "-1"},
                          {"versions", "-3", "--ref", "text", "--verify"},
                          {"versions", "-a", "longrange(block=64K)", "--memory", "48M"},
                          {"versions", "-a", "x86:rle:zstd(1,64K)", "--stats", "stats"},
                          {"genomes", "-3"},
                          {"genomes", "-6"},
                          {"text", "-a", "bwt:zstd(1,64K)"}}) {
    CAPTURE(arguments);
    CHECK(shell(R"(
      file=$1; shift
      refrain -T3 "$@" -c "$file" >packed; refrain -T3 "$@" -dfo copy packed; cmp copy "$file"
      cat "$file" | refrain -T3 "$@" | refrain -T3 "$@" -d | cmp - "$file"
      [ "${2:-}" = --ref ] || refrain extract -T3 --offset 1000 packed | cmp - "$file" 0 1000)",
                arguments));
  }
}

TEST_CASE_METHOD(Scratch, "old data is fetched without a race", "[.][races]") {
  const Text noise = wordy_text(3 * MiB, 1);
  write("distant", noise + Text(18 * MiB) + noise + Text(14 * MiB, 1) + noise);
  CHECK(shell(R"(refrain -T3 --memory 64M -a 'longrange(block=128K,table=4M)' distant
                 refrain -T3 --memory 64M -dc distant.rfn | cmp - distant
                 refrain -T3 --append distant.rfn distant
                 refrain -T3 --memory 64M -t distant.rfn
                 refrain -T3 --memory 64M -fa 'longrange(block=128K,table=4M)' distant
                 TMPDIR=/nonexistent refrain -T3 --memory 64M -dc distant.rfn | cmp - distant)"));
}

TEST_CASE("threads share a reader without a race", "[.][races]") {
  const Text plain = versioned_text(200'000, 6, 1) + fasta_record("a", random_bases(300'000, 1));
  Text archive =
      compress(plain, {.spec = GENERATE("longrange(block=32K,filters=fasta)", "zstd(1,64K):longrange", "lzw"),
                       .recovery = 0.1});
  archive[archive.size() / 2] ^= 1;
  MemorySource file(archive);
  const Reader reader(file, {.threads = 2});
  std::atomic<int> right = 0;
  {
    std::vector<std::jthread> threads;
    threads.reserve(3);
    for (uint64_t seed = 0; seed < 3; ++seed) {
      threads.emplace_back([&, random = std::mt19937_64(seed)]() mutable {
        Text range(20'000);
        for (int i = 0; i < 20; ++i) {
          const size_t offset = random() % (plain.size() - range.size());
          reader.read(offset, range);
          right += std::ranges::equal(range, Bytes(plain).subspan(offset, range.size())) ? 1 : 0;
        }
      });
    }
  }
  CHECK(right == 60);
}

TEST_CASE_METHOD(Sample, "work that fails on another thread leaves no race behind", "[.][races]") {
  const Text whole = compress(wordy_text(MiB, 1), {.spec = "longrange(block=64K):zstd(1,16K)"});
  Text payload = payload_of(whole);
  std::fill_n(payload.begin() + (std::ssize(payload) / 2), 100, 0xFF);
  write("damaged.rfn", with_payload(whole, payload));
  CHECK_FAILS(run({"-T3", "-t", "damaged.rfn"}), 1, "damaged archive");
  CHECK_FAILS(run({"-T3", "-t", "--max-output", "300K"}, whole), 1, "output");
}

TEST_CASE_METHOD(Scratch, "no analysis has a race", "[.][races]") {
  write("versions", versioned_text(100'000, 25, 1));
  write("text", wordy_text(300'000, 2));
  for (const std::string command :
       {"factorize -a lz77(sss) versions", "factorize -a lz77(sss(form=lpf_lnf)) versions",
        "factorize -a lz77(sss) text", "factorize -a lz77(sss_exact) versions",
        "factorize -a lz77(sss_exact) text", "factorize -a lz77(rlbwt) versions", "analyze text",
        "index lcp --method rlbwt --format binary versions", "index lpf --method rlbwt text",
        "index squares text", "index gapped-repeats --alpha 10 text",
        "index gapped-palindromes --alpha 10 text",
        "index sparse-sa --method sss --positions positions versions"}) {
    INFO(command);
    CHECK(shell("seq 0 29 2000000 >positions; refrain $1 -T3 -o /dev/null", {command}));
  }
}

#ifdef REFRAIN_TRACE
TEST_CASE_METHOD(Scratch, "a trace shows which work waits for which", "[.][races]") {
  CHECK(shell(R"(python3 -B -m doctest "$1")", {source_path("tools/dev/benchmarks/simulation.py")}));
  write("text", wordy_text(256 * KiB, 1));
  // How many of the blocks lie on one path, and how many there are. Times would depend on the machine.
  const auto blocks_in_a_row = [&](const std::string& options) {
    return shell(R"(
      REFRAIN_TRACE=trace refrain $2 -c text >/dev/null
      PYTHONPATH=$1 python3 -B -c '
from benchmarks.simulation import *
steps = parse(open("trace"))
for step in steps:
    step.nanoseconds = step.label.endswith("zstd [FramedStream::encode]")
print(work(critical_path(steps)), work(steps))')",
                 {source_path("tools/dev"), options})
        .out;
  };
  // Two jobs for each thread are in flight.
  CHECK(blocks_in_a_row("-T8 -a zstd(1,16K)") == "1 16\n");
  CHECK(blocks_in_a_row("-T2 -a zstd(1,16K)") == "4 16\n");
  // The second stage needs all of the first one's output, which is less than its block.
  CHECK(blocks_in_a_row("-T8 -a zstd(1,16K):zstd(1,1M)") == "2 17\n");
}
#endif

#ifdef REFRAIN_SANITIZE_THREADS
// Guards against a pool whose locks order too much, and so hide real races.
TEST_CASE("a planted race", "[.][planted]") {
  const Context context{.threads = 2};
  // Relaxed, so that meeting on two threads does not order the writes.
  std::atomic<int> arrived = 0;
  int shared = 0;
  const auto race = [&] {
    arrived.fetch_add(1, std::memory_order_relaxed);
    eventually([&] { return arrived.load(std::memory_order_relaxed) == 2; });
    ++shared;
  };
  ThreadPool pool(2);
  const ThreadPool::Scope scope(pool);
  SECTION("parallel_for") {
    parallel_for(context, 2, [&](size_t /*index*/) { race(); });
  }
  SECTION("Background") {
    Background other(context);
    other.start(race);
    race();
  }
  CHECK(shared > 0);
}

TEST_CASE_METHOD(Scratch, "ThreadSanitizer reports a race between tasks", "[.][races]") {
  for (const std::string section : {"parallel_for", "Background"}) {
    CHECK_FAILS(shell(R"(/proc/$PPID/exe '[planted]' -c "$1")", {section}), 66, "ThreadSanitizer: data race");
  }
}
#endif

}  // namespace refrain::test
