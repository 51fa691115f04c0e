#include <csignal>
#include <filesystem>

#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Scratch, "edge inputs come back through files, in a fresh process", "[cli]") {
  const std::vector<NamedText> inputs = edge_texts(2000);
  for (size_t i = 0; i < inputs.size(); ++i) write(std::to_string(i), inputs[i].text);
  CHECK(shell("refrain --rm --verify *; refrain -t *.rfn; refrain -d --rm *"));
  CHECK(names().size() == inputs.size());
  for (size_t i = 0; i < inputs.size(); ++i) CHECK(holds(std::to_string(i), inputs[i].text));
}

TEST_CASE_METHOD(Sample, "any file name works", "[cli]") {
  const std::string name = GENERATE(as<std::string>{}, "two words", "it's \"x\"", "-dash", "--", "[a,b]",
                                    "++", "caf\xE9\xFF", "a\nb", "$(x);*", "x.rfn", std::string(251, 'n'));
  CAPTURE(name);
  write(name, plain);
  CHECK(run({"-q", "--rm", "--", name}));
  CHECK(holds(name + ".rfn", archive));
  CHECK(run({"-d", "--rm", "--", name + ".rfn"}));
  CHECK(holds(name, plain));
  CHECK(is_intact({name}));
}

TEST_CASE_METHOD(Sample, "names that cannot work get a message, without control codes", "[cli]") {
  CHECK_FAILS(run({"-d", "data"}), 1, "data: the name is not of the form NAME.rfn");
  CHECK_FAILS(run({"\033[2Jx\xFF"}), 1, "\\x1b[2Jx\\xff: cannot open");
  CHECK_FAILS(run({"data", "-o", std::string(256, 'n')}), 1, "too long");
  CHECK_FAILS(run({"data", "-o", "nowhere/out"}), 1, "cannot create nowhere/out");
  CHECK_FAILS(run({"data", "-fo", "."}), 1, "Is a directory");
  CHECK(is_intact());
  CHECK(shell("cp packed.rfn ./-.rfn; refrain -d -- -.rfn; cmp ./- data"));
}

TEST_CASE_METHOD(Sample, "mode and time carry over, but not from a pipe", "[cli]") {
  const Outcome outcome = shell(R"(
    umask 027; chmod 4751 data; touch -d @1000000000.123456789 data
    refrain data; refrain -d data.rfn -o back; cat data | refrain -o piped
    stat -c '%a %.9Y' data.rfn back; stat -c %a piped)");
  CHECK(outcome.out == "751 1000000000.123456789\n751 1000000000.123456789\n640\n");
}

TEST_CASE_METHOD(Sample, "one bad file does not stop the others", "[cli]") {
  const Outcome outcome = shell("mkdir folder; refrain missing folder data");
  CHECK(outcome.failed(1, "missing: cannot open: No such file"));
  CHECK(outcome.failed(1, "folder: cannot read: Is a directory"));
  CHECK(holds("data.rfn", archive));
}

TEST_CASE_METHOD(Sample, "only -f replaces a target, and never through a link", "[cli]") {
  write("data.rfn", text("old"));
  std::filesystem::create_symlink("nowhere", path("dangling"));
  std::filesystem::create_symlink("data.rfn", path("link"));
  for (const std::string target : {"dangling", "link", "data.rfn"}) {
    CHECK_FAILS(run({"--rm", "data", "-o", target}), 1, "already exists");
    CHECK(holds("data.rfn", text("old")));
    CHECK(run({"-f", "data", "-o", target}));
    CHECK(holds(target, archive));
  }
  CHECK(is_intact({"dangling", "data.rfn", "link"}));
}

TEST_CASE_METHOD(Sample, "a target that appears during the run is kept, on any file system", "[cli]") {
  const std::string script = with_faults(GENERATE("", "no-flags", "no-flags no-links")) + "refrain -o \"$1\"";
  Process process = start(script, {"out"});
  CHECK(std::filesystem::status(path(await_temporary())).permissions() == std::filesystem::perms{0600});
  write("out", text("theirs"));
  CHECK_FAILS(process.finish(), 1, "already exists");
  CHECK(holds("out", text("theirs")));
  CHECK(shell(script, {"free"}));
  CHECK(is_intact({"free", "out"}));
}

TEST_CASE_METHOD(Sample, "an input is never the output, even with -f", "[cli]") {
  REQUIRE(shell("ln -s data soft; ln data hard; ln data data.rfn"));
  for (const std::string script :
       {"refrain -f data -o data", "refrain -f data -o ./soft", "refrain -f soft -o data",
        "refrain -f data -o hard", "refrain -f --rm data", "refrain -f -o data <data",
        "refrain -fc data >>hard", "refrain -f data -o /dev/stdout >>data",
        "refrain -df packed.rfn -o packed.rfn", "refrain -f --ref data packed.rfn -o soft",
        "refrain extract -f packed.rfn -o packed.rfn"}) {
    CAPTURE(script);
    CHECK_FAILS(shell(script), 1, "same file as the input");
    CHECK(is_intact({"data.rfn", "hard", "soft"}));
  }
}

TEST_CASE_METHOD(Sample, "a device, FIFO or descriptor is written to and not replaced", "[cli]") {
  // Without -f, so that a fault here cannot cost the machine its /dev/null.
  CHECK(shell("refrain data -o /dev/null; refrain -d packed.rfn -o /dev/null; test -c /dev/null"));
  CHECK(shell("mkfifo fifo; refrain -f data -o fifo & cmp fifo packed.rfn; wait $!; test -p fifo"));
  CHECK(shell("refrain data -o /dev/stdout >one; refrain data -o /dev/fd/5 5>two; cmp one two"));
  CHECK(holds("one", archive));
  CHECK(is_intact({"fifo", "one", "two"}));
}

TEST_CASE_METHOD(Sample, "a write error leaves the source and the old target, and nothing else", "[cli]") {
  write("old", text("old"));
  for (const std::string command : {"refrain -f --rm data -o old", "refrain -df --rm packed.rfn -o old",
                                    "refrain extract -f packed.rfn -o old"}) {
    CAPTURE(command);
    CHECK_FAILS(shell("ulimit -f 1; " + command), 1, "cannot write old: File too large");
    CHECK_FAILS(shell(with_faults("full") + command), 1, "cannot write old: No space left");
    CHECK(holds("old", text("old")));
    CHECK(is_intact({"old"}));
  }
  for (const std::string words : {"-c data", "-c --verify data", "-dc packed.rfn", "extract packed.rfn",
                                  "info packed.rfn", "modules", "--help"}) {
    CHECK_FAILS(shell("test -c /dev/full; refrain " + words + " >/dev/full"), 1, "No space left");
  }
}

TEST_CASE_METHOD(Sample, "--rm waits for the output and its directory to be synced", "[cli]") {
  CHECK(shell(with_faults("trace") + "refrain data -o kept").err == "rename\n");
  CHECK_FAILS(shell(with_faults("unsynced-file") + "refrain --rm data"), 1, "cannot sync");
  CHECK(is_intact({"kept"}));
  CHECK_FAILS(shell(with_faults("unsynced-directory") + "refrain --rm data -o named"), 1, "cannot sync");
  CHECK(is_intact({"kept", "named"}));
  CHECK(shell(with_faults("trace") + "refrain --rm data").err ==
        "sync file\nrename\nsync directory\nunlink\n");
  CHECK(names() == Words{"data.rfn", "kept", "named", "packed.rfn"});
}

TEST_CASE_METHOD(Sample, "--rm keeps a source that no file replaces", "[cli]") {
  CHECK(contains(run({"--rm", "-c", "data"}).err, "data: kept"));
  for (const std::string script :
       {"refrain -q --rm -c data", "refrain -q --rm data -o /dev/null", "refrain --rm <data",
        "refrain -t --rm packed.rfn", "ln -s data link; refrain -q --rm link; rm link link.rfn",
        "refrain --rm -k data; rm data.rfn"}) {
    CAPTURE(script);
    CHECK(shell(script));
    CHECK(is_intact());
  }
  CHECK_FAILS(run({"--rm", "--ref", "data", "data"}), 1, "would remove the reference");
  CHECK(is_intact());
}

TEST_CASE_METHOD(Sample, "--rm sees a change that size and time do not show", "[cli]") {
  for (const std::string script :
       {"cp data mapped; refrain --rm mapped -o out", "cp data mapped; refrain --rm --append out mapped",
        "truncate -s 1M mapped; refrain --rm mapped -o out",
        "cp packed.rfn mapped; refrain -d --rm mapped -o out"}) {
    CAPTURE(script);
    CHECK_FAILS(shell(with_faults("unseen-change") + "rm -f mapped out; " + script), 1,
                "not removed, since the file changed");
    CHECK(read("mapped").front() == '!');
  }
}

TEST_CASE_METHOD(Sample, "--rm keeps a source whose special bits would be lost", "[cli]") {
  for (const auto& [mode, bit] :
       {std::pair{"4755", "set-user-ID"}, {"2755", "set-group-ID"}, {"1644", "sticky"}}) {
    for (const std::string words : {"-f data -o out", "--append out data", "-df packed.rfn -o out"}) {
      CHECK_FAILS(shell("rm -f out; chmod $1 data packed.rfn; refrain --rm " + words, {mode}), 0,
                  "kept, since its " + std::string(bit) + " bit would be lost");
      CHECK(is_intact({"out"}));
    }
  }
}

TEST_CASE_METHOD(Sample, "--synchronous syncs a file that the shell opened, but no pipe", "[cli]") {
  CHECK(shell(with_faults("trace") + "refrain --synchronous -c data >out").err ==
        "sync file\nsync directory\n");
  CHECK(shell(with_faults("trace") + "refrain --synchronous -c data | cmp - out; refrain -c data >out"));
  CHECK_FAILS(shell(with_faults("unsynced-file") + "refrain --synchronous -dc packed.rfn >out"), 1,
              "cannot sync");
}

TEST_CASE_METHOD(Sample, "--synchronous syncs a block device", "[cli]") {
  const Outcome outcome = shell(with_faults("trace") + R"sh(
    PATH+=:/usr/sbin; truncate -s 1M disk
    device=$(losetup --find --show disk) || exit 77; trap "losetup -d $device" EXIT
    refrain --synchronous -f data -o $device)sh");
  if (outcome.status == 77) {
    WARN("skipped, since it needs a loop device");
  } else {
    CHECK(outcome.err == "sync file\n");
  }
}

TEST_CASE_METHOD(Sample, "a file system need not be able to sync a directory", "[cli]") {
  CHECK(shell(with_faults("no-directory-sync") +
              "refrain --append added data; refrain --rm data -o out; refrain -d --rm added -o data"));
  CHECK(is_intact({"out"}));
}

TEST_CASE_METHOD(Sample, "a first append that fails leaves no file", "[cli]") {
  for (const std::string& command :
       {with_faults("unsynced-directory") + "refrain", with_faults("full") + "refrain",
        std::string("refrain --memory 1M"), std::string("refrain --stream-size 1")}) {
    CAPTURE(command);
    CHECK(shell(command + " --append out <data").status == 1);
    CHECK(is_intact());
  }
  Process process = start("exec refrain --append out");
  // More than a pipe holds, so the command has begun to read.
  process.feed(Text(2 * MiB));
  process.signal(SIGTERM);
  CHECK(process.finish().status == 128 + SIGTERM);
  CHECK(is_intact());
}

TEST_CASE_METHOD(Scratch, "an input that changes while it is read is an error", "[cli]") {
  const std::string change =
      GENERATE("echo other 1<>big; echo more >>big", "truncate -s 100 big", "echo other 1<>big");
  write("big", random_text(8 * MiB, 1));
  // The first byte proves that reading has begun, and the full pipe keeps it from ending.
  CHECK_FAILS(
      shell("touch -d @0 big; refrain -T1 -a 'zstd(1,64K)' -c big | { head -c1; " + change + "; cat; } >cut"),
      1, "big: the file changed while it was being read");
  CHECK_FAILS(run({"-t", "cut"}), 1, "the data ends too early");
}

TEST_CASE_METHOD(Sample, "runs need no working directory, and do not disturb each other", "[cli]") {
  // Not even root can create a file in a directory that has been removed.
  CHECK(shell(R"(
    head -c 3M /dev/urandom >big; mkdir gone; cd gone; rmdir ../gone
    for run in 1 2; do cat ~/big | refrain --verify | refrain extract -o ~/$run & runs="$runs $!"; done
    for run in $runs; do wait $run; done
    cmp ~/big ~/1; cmp ~/big ~/2)"));
  CHECK(is_intact({"1", "2", "big"}));
  CHECK_FAILS(shell("TMPDIR=nowhere refrain --verify -c big"), 1, "nowhere (TMPDIR)");
}

}  // namespace refrain::test
