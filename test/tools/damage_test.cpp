#include <csignal>
#include <filesystem>

#include "support/damage.hpp"
#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Scratch, "--salvage keeps its output, lists what is lost, and exits 1", "[cli][salvage]") {
  const Text plain = random_text(400000, 1);
  write("bad.rfn", flipped(compress(plain, {.spec = "noop"}), 200000));
  CHECK_FAILS(run({"-d", "bad.rfn"}), 1, "--salvage");
  CHECK_FAILS(run({"-d", "--salvage", "--rm", "-q", "bad.rfn"}), 1, "lost 131072 131072\n");
  CHECK(holds("bad", replaced(plain, 131072, 131072, Text(131072, 0))));
  CHECK(names() == Words{"bad", "bad.rfn"});
  CHECK_FAILS(shell("cat bad.rfn | refrain -t --salvage"), 1, "\nlost 131072 131072\n");
  CHECK(shell("refrain < bad | refrain -d --salvage | cmp - bad"));
  CHECK_FAILS(run({"--salvage", "bad"}), 2, "needs -d or -t");
}

TEST_CASE_METHOD(Sample, "info and extract give what they can of a cut archive", "[cli][salvage]") {
  write("cut", archive + part_of(archive, 0, archive.size() - 1));
  const Outcome info = run({"info", "cut"});
  CHECK(info.failed(1, "the data ends too early"));
  CHECK(contains(info.out, "members    2"));
  CHECK(contains(run({"info", "--json", "cut"}).out, "\"content_xxh3\": null"));
  const Outcome range =
      run({"extract", "--offset", std::to_string(plain.size() + 10), "--length", "50", "cut"});
  CHECK(range.failed(0, "does not depend on the damage"));
  CHECK(text(range.out) == part_of(plain, 10, 60));
  const Outcome all = run({"extract", "cut"});
  CHECK((all.status == 1 && text(all.out) == plain + plain));
}

TEST_CASE_METHOD(Scratch, "--recovery lets a file be corrected and repaired", "[cli][recovery]") {
  write("data", random_text(400000, 1));
  REQUIRE(shell("cat data | refrain --recovery 5% --verify | cat > good.rfn"));
  CHECK(contains(run({"info", "good.rfn"}).out, "recovery   5%"));
  write("bad.rfn", replaced(read("good.rfn"), 0, 5000, Text(5000, 0)));
  for (const std::string script :
       {"refrain -dc bad.rfn | cmp - data", "refrain info bad.rfn", "refrain extract bad.rfn | cmp - data"}) {
    CHECK_FAILS(shell(script), 0, "corrected");
  }
  CHECK_FAILS(run({"-t", "bad.rfn"}), 1, "--repair");
  CHECK_FAILS(run({"-t", "--salvage", "bad.rfn"}), 1, "--repair");
  CHECK_FAILS(shell("refrain --repair bad.rfn -o out; cmp out good.rfn"), 0, "repaired");
  CHECK_FAILS(shell("head -c 300000 good.rfn > cut; refrain --repair cut -o never"), 1, "past repair");
  CHECK(!std::filesystem::exists(path("never")));
  CHECK_FAILS(run({"--repair", "bad.rfn"}), 2, "-o");
  for (const std::string share : {"0.5%", "101%", "five", "5%%", "nan"}) {
    CHECK_FAILS(run({"--recovery", share, "data"}), 2, "percentage");
  }
}

TEST_CASE_METHOD(Scratch, "after a cut, what parity restores is kept, and so is the archive",
                 "[cli][recovery]") {
  const Text plain = random_text(300000, 1);
  const Text first = with_recovery(plain, 0.05);
  write("cut.rfn", part_of(appended(first, plain), 0, first.size() - 1000));
  CHECK_FAILS(run({"-d", "--rm", "cut.rfn"}), 1, "more may have followed");
  CHECK_FAILS(run({"--repair", "--rm", "cut.rfn", "-o", "mended"}), 1, "more may have followed");
  CHECK((holds("cut", plain) && holds("mended", first)));
  CHECK(names() == Words{"cut", "cut.rfn", "mended"});
  CHECK_FAILS(run({"-tq", "--salvage", "cut.rfn"}), 1, "lost 300000 unknown\n");
  CHECK_FAILS(run({"info", "cut.rfn"}), 1, "more may have followed");
  CHECK_FAILS(run({"extract", "cut.rfn"}), 1, "more may have followed");
  CHECK_FAILS(shell("refrain extract --length 300000 cut.rfn | cmp - cut"), 0,
              "does not depend on the damage");
}

TEST_CASE_METHOD(Scratch, "an archive that has lost its start is not passed through", "[cli]") {
  const Text archive = compress(random_text(2 * MiB, 1));
  write("bad.rfn", replaced(archive, 0, 512, Text(512, 0)));
  for (const std::string script : {"refrain -dcf bad.rfn", "refrain -dcf < <(cat bad.rfn)"}) {
    const Outcome outcome = shell(script);
    CHECK((outcome.failed(1, "its start is missing") && outcome.out.empty()));
  }
  write("good.rfn", archive);
  CHECK(
      shell("tar cf all.tar good.rfn; refrain -dcf all.tar | cmp - all.tar; cat all.tar | refrain -dcf | cmp "
            "- all.tar"));
}

TEST_CASE_METHOD(Sample, "--append creates and extends an archive, and never rewrites it", "[cli][append]") {
  CHECK(
      shell("chmod 600 data; refrain --append all data; test $(stat -c %a all) = 600; cp all first; "
            "refrain --append all data - < data; cmp -n $(stat -c %s first) first all"));
  CHECK((decompress(read("all")) == plain + plain + plain));
  CHECK(contains(run({"info", "all"}).out,
                 "member 2, an addition\n  starts at  content offset " + std::to_string(plain.size())));
  CHECK_FAILS(run({"--append", "all", "all"}), 1, "also an input");
  CHECK_FAILS(run({"--append", "data", "first"}), 1, "not a refrain archive");
  CHECK_FAILS(run({"--append", "all", "-c", "data"}), 2, "--append does not go with");
  CHECK(is_intact({"all", "first"}));
}

TEST_CASE_METHOD(Sample, "appends at the same time do not mix", "[cli][append]") {
  CHECK(shell("for i in 1 2 3 4 5 6; do refrain -q --append all data & done; wait"));
  CHECK((decompress(read("all")) == plain + plain + plain + plain + plain + plain));
}

TEST_CASE_METHOD(Sample, "an append survives a kill, a full disk and a failed sync", "[cli][append]") {
  write("noise", random_text(600000, 1));
  CHECK_FAILS(shell("trap '' XFSZ; ulimit -f 200; refrain --append packed.rfn noise"), 1, "File too large");
  CHECK_FAILS(shell(with_faults("unsynced-file") + "refrain --append packed.rfn noise"), 1, "cannot sync");
  CHECK(is_intact({"noise"}));

  Process killed = start("exec refrain --append packed.rfn -a noop");
  killed.feed(read("noise"));
  REQUIRE(eventually([&] { return read("packed.rfn").size() > 200000; }));
  killed.signal(SIGKILL);
  killed.finish();
  CHECK_FAILS(shell("refrain -dc packed.rfn | cmp - data"), 0, "skipped an unfinished addition");
  CHECK_FAILS(run({"--append", "packed.rfn", "data"}), 0, "removing an unfinished addition");
  CHECK(shell("refrain -dc packed.rfn | cmp - <(cat data data)"));
}

}  // namespace refrain::test
