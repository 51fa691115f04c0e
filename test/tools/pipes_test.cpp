#include <csignal>

#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Sample, "every mode gives the same on a pipe, with short reads and writes too", "[cli]") {
  CHECK(shell(with_faults(GENERATE("", "short")) + R"(
    cat data | refrain | cmp - packed.rfn
    cat data | refrain --verify - | cmp - packed.rfn
    refrain -c <(cat data) | cmp - packed.rfn
    cat packed.rfn | refrain -d | cmp - data
    cat packed.rfn | refrain -t
    cat data | refrain /dev/stdin | cmp - packed.rfn
    cat packed.rfn | refrain extract | cmp - data
    cat packed.rfn | refrain info --json | cmp - <(refrain info --json <packed.rfn))"));
  CHECK(is_intact());
}

TEST_CASE_METHOD(Sample, "archives join, and standard input is read from where it stands", "[cli]") {
  CHECK(shell(R"(
    refrain -c data data | refrain -d | cmp - <(cat data data)
    refrain -dc packed.rfn - <packed.rfn | cmp - <(cat data data)
    { head -c 100 >/dev/null; refrain --verify; } <data | refrain -d | cmp - <(tail -c +101 data))"));
}

TEST_CASE_METHOD(Sample, "tar -I works both ways", "[cli]") {
  CHECK(shell("tar -I \"$1\" -cf t.rfn data; refrain -t t.rfn; mkdir out; tar -I \"$1\" -C out -xf t.rfn",
              {GENERATE("refrain", "refrain -1 -T2 --verify", "refrain compress -a noop")}));
  CHECK(holds("out/data", plain));
}

TEST_CASE_METHOD(Sample, "a reader that closes early ends the command in silence", "[cli]") {
  const bool ignored = GENERATE(false, true);
  write("big", random_text(3 * MiB, 1));
  write("big.rfn", compress(read("big"), {.spec = "noop"}));
  for (const std::string words : {"-a noop -c big big", "-dc big.rfn", "extract big.rfn"}) {
    const Outcome outcome = shell(std::string(ignored ? "trap '' PIPE; " : "") + "refrain " + words +
                                  " --stats s.json | head -c1");
    CHECK(outcome.status == (ignored ? 1 : 128 + SIGPIPE));
    CHECK(outcome.err.empty());
    CHECK(is_intact({"big", "big.rfn"}));
  }
}

TEST_CASE_METHOD(Sample, "closed standard streams harm nothing", "[cli]") {
  CHECK(shell("refrain -v data <&- >&- 2>&-"));
  CHECK(holds("data.rfn", archive));
  CHECK_FAILS(shell("refrain -c data >&-"), 1, "cannot write standard output");
  CHECK_FAILS(shell("refrain -o out <&-"), 1, "standard input: cannot read");
}

TEST_CASE_METHOD(Sample, "a signal leaves the source and the old target, and nothing else", "[cli]") {
  const int number = GENERATE(SIGINT, SIGTERM, SIGHUP);
  const bool decoding = GENERATE(false, true);
  write("old", text("old"));
  Process process = start("exec refrain -f -o old --rm \"$1\"", {decoding ? "-d" : "-3"});
  process.feed(decoding ? Text(archive.begin(), archive.end() - 1) : plain);
  std::ignore = await_temporary();
  process.signal(number);
  CHECK(process.finish().status == 128 + number);
  CHECK(holds("old", text("old")));
  CHECK(is_intact({"old"}));
}

TEST_CASE_METHOD(Sample, "a signal that the parent ignores, as nohup does, stays ignored", "[cli]") {
  Process process = start("trap '' HUP; exec refrain -o out");
  std::ignore = await_temporary();
  process.signal(SIGHUP);
  process.feed(plain);
  CHECK(process.finish());
  CHECK(holds("out", archive));
}

}  // namespace refrain::test
