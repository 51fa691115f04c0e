// Sparse files, files that grow, and file systems that cannot rename.
#include <fcntl.h>

#include <csignal>
#include <random>

#include "io/streams.hpp"
#include "tools/sample.hpp"

namespace refrain::test {
namespace {

uint64_t size_on_disk(const std::string& path) {
  return static_cast<uint64_t>(File::open(path, O_RDONLY, path).status().st_blocks) * 512;
}

// Runs of zeros of all lengths up to 128 KiB, between a few other bytes.
Text text_with_zero_runs(uint64_t seed) {
  std::mt19937_64 random(seed);
  Text result;
  for (int i = 0; i < 40; ++i)
    result = std::move(result) + random_text(random() % 3 * 2500, random()) + Text(random() % (128 * KiB));
  return result;
}

}  // namespace

TEST_CASE_METHOD(Scratch, "long runs of zeros come back as holes", "[cli][sparse]") {
  const Text plain = text_with_zero_runs(1) + Text(MiB);
  write("a.rfn", compress(plain, {.spec = GENERATE("longrange", "zstd(1,100000)")}));
  CHECK(shell(with_faults("no-rename") + R"(
    refrain -d a.rfn -o copied; unset -f refrain
    refrain -d a.rfn; refrain -dc a.rfn >redirected; refrain extract a.rfn -o range
    refrain -dc --sparse a.rfn >>asked; refrain -dc a.rfn >>appended; refrain -d --no-sparse a.rfn -o full
    tr '\0' x <a >overwritten; refrain -dc a.rfn 1<>overwritten
    { printf x; refrain -dc a.rfn a.rfn; printf y; } >joined; cmp joined <(printf x; cat a a; printf y))"));
  for (const std::string name :
       {"a", "redirected", "range", "asked", "copied", "appended", "full", "overwritten"}) {
    CAPTURE(name);
    CHECK(holds(name, plain));
    const bool is_full = name == "appended" || name == "full" || name == "overwritten";
    CHECK((size_on_disk(path(name)) < plain.size() / 4) == !is_full);
  }
  for (const std::string fault : {"no-truncate", "idle-truncate"}) {
    CHECK(shell(with_faults(fault) + "refrain -df a.rfn -o written"));
    CHECK(holds("written", plain));
  }
}

TEST_CASE_METHOD(Scratch, "the holes of an input read as zeros, without being read", "[cli][sparse]") {
  const Text plain = Text(MiB) + text_with_zero_runs(2) + Text(MiB);
  write("sparse.rfn", compress(plain));
  REQUIRE(
      shell("refrain -d sparse.rfn; refrain -c sparse | cmp - sparse.rfn; "
            "{ head -c 1500001 >/dev/null; refrain --verify; } <sparse | refrain -d | "
            "cmp - <(tail -c +1500002 sparse)"));
  FileSource file(File::open(path("sparse"), O_RDONLY, "sparse"));
  std::mt19937_64 random(plain.size());
  for (int i = 0; i < 100; ++i) {
    const size_t offset = random() % plain.size();
    Text part(std::min(random() % (300 * KiB), plain.size() - offset), 1);
    file.read_at(offset, part);
    REQUIRE(text_of(part) == text_of(Bytes(plain).subspan(offset, part.size())));
  }
  // What is put into a hole afterwards is not seen, which is why the file then counts as changed.
  REQUIRE(shell("echo filled 1<>sparse; touch -d @0 sparse"));
  Text start(100, 1);
  file.read_at(0, start);
  CHECK(start == Text(100));
  CHECK_THROWS_WITH(file.expect_unchanged(), Catch::Contains("changed"));
}

TEST_CASE_METHOD(Scratch, "a file that grows is archived as it was, and kept", "[cli][growth]") {
  // Below and above the size up to which a level holds the input in memory.
  const Text plain = periodic_text(GENERATE(10000U, 5 * MiB), 1000);
  for (const std::string words :
       {"-1 --rm --verify log -o out", "--rm --append out log", "-a noop -c log >out"}) {
    CAPTURE(words);
    write("log", plain);
    const Outcome outcome = shell(with_faults("grow") + "rm -f out; refrain " + words);
    CHECK(outcome.status == 0);
    CHECK(contains(outcome.err, "log: grew while it was being read; the archive holds its first " +
                                    std::to_string(plain.size()) + " bytes"));
    CHECK((decompress(read("out")) == plain));
    CHECK(read("log").size() > plain.size());

    write("log", plain);
    CHECK_FAILS(shell(with_faults("grow edit") + "rm out; refrain " + words), 1,
                "changed while it was being read");
    CHECK(run({"-t", "out"}).status == 1);
  }
}

TEST_CASE_METHOD(Scratch, "a file that is empty at the start may grow too", "[cli][growth]") {
  write("log", {});
  const Outcome outcome = shell(with_faults("grow") + "refrain --rm log");
  CHECK(outcome.failed(0, "the archive holds its first 0 bytes"));
  CHECK(decompress(read("log.rfn")).empty());
  CHECK_FALSE(read("log").empty());
}

TEST_CASE_METHOD(Scratch, "a hole that is filled while the file grows is a change", "[cli][growth]") {
  REQUIRE(shell("truncate -s 1M log; echo end >>log"));
  CHECK_FAILS(shell(with_faults("grow edit") + "refrain log"), 1, "changed while it was being read");
}

TEST_CASE_METHOD(Sample, "a file system that cannot rename gets the output, or nothing", "[cli][rename]") {
  const std::string faults = GENERATE("no-rename", "no-rename fuse", "no-rename fuse keep-open-files");
  CAPTURE(faults);
  CHECK(shell(with_faults(faults) + R"(
    chmod 640 data; touch -d @1000 data; refrain --verify data -o out; cmp out packed.rfn
    test $(stat -c %a,%Y out) = 640,1000
    ln -s data link; refrain -df --rm out -o link; test ! -L link; cmp link data; rm link)"));
  write("old", text("old"));
  write("cut", Text(archive.begin(), archive.end() - 1));
  CHECK_FAILS(shell(with_faults(faults) + "refrain data -o old"), 1, "already exists");
  CHECK_FAILS(shell(with_faults(faults) + "refrain -df cut -o old"), 1, "damaged");
  CHECK_FAILS(shell(with_faults(faults) + "refrain -d cut -o out"), 1, "damaged");
  CHECK_FAILS(shell(with_faults(faults + " full-target") + "refrain --rm data -o target"), 1,
              "No space left");
  CHECK(holds("old", text("old")));
  CHECK(is_intact({"cut", "old"}));
}

TEST_CASE_METHOD(Sample, "a signal removes a target that is written directly", "[cli][rename]") {
  Process process =
      start("ASAN_OPTIONS=verify_asan_link_order=0 FAULTS=$2 LD_PRELOAD=$1 exec refrain -o out",
            {fixture_path("faults"), GENERATE("no-rename fuse", "no-rename fuse keep-open-files")});
  REQUIRE(eventually([&] { return is_intact({"out"}); }));
  process.signal(SIGTERM);
  CHECK(process.finish().status == 128 + SIGTERM);
  CHECK(is_intact());
}

}  // namespace refrain::test
