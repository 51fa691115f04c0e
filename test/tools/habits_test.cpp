// Command lines as users of zstd, xz and gzip type them.
#include <set>

#include "tools/sample.hpp"

namespace refrain::test {

TEST_CASE_METHOD(Sample, "the levels of other compressors map to ours", "[cli][habits]") {
  // An addition stores the spec of its level, which a small archive may not.
  const auto added_with = [&](Words words) {
    write("out", archive);
    words.insert(words.end(), {"--append", "out", "data"});
    CHECK(run(words));
    return read("out");
  };
  std::set<Text> distinct;
  const std::vector<std::pair<int, std::vector<Words>>> cases{
      {1, {{"--fast"}, {"--fast=5"}, {"-0"}, {"-19", "-1"}, {"-1T12"}}},
      {3,
       {{"--long", "--long=31", "--ultra", "-zenQ", "--check=crc32", "-C", "crc64", "--no-check", "-M1G"}}},
      {9, {{"--best"}, {"-10"}, {"--ultra", "-22", "--single-thread"}, {"-k19T0"}, {"-9e"}}}};
  for (const auto& [level, spellings] : cases) {
    const Text wanted = added_with({"-" + std::to_string(level)});
    CHECK(distinct.insert(wanted).second);
    for (const Words& words : spellings) {
      CAPTURE(words);
      CHECK((added_with(words) == wanted));
    }
  }
}

TEST_CASE_METHOD(Sample, "other names for modes, references and suffixes work", "[cli][habits]") {
  CHECK(shell(R"(
    refrain -d -z --to-stdout data | cmp - packed.rfn
    refrain -z --uncompress -c packed.rfn | cmp - data
    refrain --patch-from=data data -o patch; refrain -c --ref data data | cmp - patch
    refrain -dc -D data patch | cmp - data
    refrain --rm -S .r data; test ! -e data; refrain -d --rm --suffix=.r data.r
    refrain -dS .r packed.rfn; cmp packed data)"));
  CHECK(is_intact({"packed", "patch"}));
  CHECK_FAILS(run({"-dS.r", "data"}), 1, "not of the form NAME.r;");
  CHECK(shell(with_faults("trace") + "refrain --synchronous data").err ==
        "sync file\nrename\nsync directory\n");
}

TEST_CASE_METHOD(Sample, "-C and --check take the name of a checksum, or nothing", "[cli][habits]") {
  for (const std::string words :
       {"-c -C data", "-Cc data", "-c data -C", "-cC -- data", "-c --check data", "-c --check crc32 data",
        "-cC none data", "-3cCcrc64 data", "-S -C -c data"}) {
    CAPTURE(words);
    CHECK(shell("refrain " + words + " | cmp - packed.rfn"));
  }
  CHECK(shell("cp data none; refrain -o -C none; refrain -C -- none"));
  CHECK(is_intact({"-C", "none", "none.rfn"}));
}

TEST_CASE_METHOD(Sample, "the last mode wins", "[cli][habits]") {
  for (const std::string first : {"-t", "-l", "--repair", "-z"}) {
    CHECK(text(run({first, "-dc", "packed.rfn"}).out) == plain);
    CHECK(run({first, "-dt", "packed.rfn"}));
  }
  CHECK(is_intact());
}

TEST_CASE_METHOD(Sample, "--stream-size holds a pipe to its size", "[cli][habits]") {
  const auto stated = [](size_t size) { return "--stream-size=" + std::to_string(size); };
  CHECK(decompress(text(run({stated(plain.size())}, plain).out)) == plain);
  CHECK_FAILS(run({stated(plain.size() + 1), "-o", "out"}, plain), 1, "but the input has only");
  CHECK_FAILS(run({stated(plain.size() - 1), "-o", "out"}, plain), 1, "but the input has more");
  CHECK_FAILS(run({stated(1), "-o", "out"}), 1, "has only 0 bytes");
  // As in zstd, it says nothing about a file that is named, or about decoding.
  CHECK(shell("refrain --stream-size 1 -c data | refrain -d --stream-size 1 | cmp - data"));
  CHECK(is_intact());
}

TEST_CASE_METHOD(Sample, "-r takes the files that suit the mode, and follows no link", "[cli][habits]") {
  REQUIRE(shell(R"(
    mkdir -p tree/sub tree/empty; cp data tree/b; echo one >tree/sub/a; cp packed.rfn tree/old.rfn
    touch tree/.refrain-abcdef; ln -s .. tree/sub/loop; ln -s b tree/link; mkfifo tree/fifo)"));
  const auto files = [&] { return shell("find tree -type f ! -name '.*' | sort | xargs").out; };
  const Outcome packing = run({"-r", "--rm", "tree"});
  CHECK(packing.status == 0);
  CHECK(packing.err ==
        "refrain: tree/.refrain-abcdef: skipped, since it is named like a temporary file of refrain\n"
        "refrain: tree/fifo: skipped, since it is not a regular file\n"
        "refrain: tree/link: skipped, since it is a symbolic link\n"
        "refrain: tree/sub/loop: skipped, since it is a symbolic link\n");
  CHECK(files() == "tree/b.rfn tree/old.rfn tree/sub/a.rfn\n");
  CHECK(shell(
      "rm tree/.refrain-abcdef tree/fifo tree/link tree/sub/loop; echo other >tree/c; refrain -r tree/empty; "
      "refrain -rdc tree | cmp - <(cat data data; echo one)"));
  CHECK(run({"-rtv", "tree/"}).err == "tree/b.rfn: ok\ntree/old.rfn: ok\ntree/sub/a.rfn: ok\n");
  CHECK_FAILS(run({"-r", "tree", "-o", "out"}), 2, "-o takes one input");
  CHECK_FAILS(run({"tree"}), 1, "use -r");
  CHECK(run({"-rd", "--rm", "tree"}));
  CHECK(files() == "tree/b tree/c tree/old tree/sub/a\n");
  CHECK(is_intact({"tree"}));
}

TEST_CASE_METHOD(Sample, "an archive that is named is compressed again, with a warning", "[cli][habits]") {
  const Outcome outcome = run({"-r", "packed.rfn"});
  CHECK(outcome.status == 0);
  CHECK(contains(outcome.err, "packed.rfn: already ends in .rfn"));
  CHECK(decompress(read("packed.rfn.rfn")) == archive);
}

TEST_CASE_METHOD(Scratch, "the files of other compressors are named as such", "[cli][habits]") {
  using namespace std::string_literals;
  for (const auto& [start, name] : {std::pair{"\x1F\x8B\x08"s, "a gzip file; use 'gzip -d'"},
                                    {"\xFD\x37zXZ\0"s, "an xz file"},
                                    {"\x28\xB5\x2F\xFD"s, "a zstd file"}}) {
    write("x.other", text(start) + wordy_text(100, 1));
    for (const std::string script : {"refrain -d x.other", "refrain -dc x.other", "cat x.other | refrain -t",
                                     "refrain -l x.other", "refrain extract x.other"}) {
      CAPTURE(script);
      CHECK_FAILS(shell(script), 1, name);
    }
  }
}

TEST_CASE_METHOD(Sample, "-cdf and refraincat pass other files through", "[cli][habits]") {
  CHECK(shell(R"(
    printf x >short; touch empty; echo ' RFN is no archive' >close
    for file in data short empty close; do
      refrain -cdf $file | cmp - $file
      cat $file | refrain -df | cmp - $file
    done
    cp packed.rfn info; refraincat info short - <packed.rfn | cmp - <(cat data short data)
    cat packed.rfn | refraincat | cmp - data
    refrain -dc --pass-through data | cmp - data)"));
  for (const std::string words : {"-cd data", "-df data -o out", "-tf data", "-cdf --no-pass-through data"})
    CHECK_FAILS(shell("refrain " + words), 1, "not a refrain archive");
}

TEST_CASE_METHOD(Sample, "a damaged archive never passes for its content", "[cli][habits]") {
  std::vector<Text> damaged{Text(archive.begin(), archive.begin() + 2),
                            Text(archive.begin(), archive.end() - 1)};
  damaged.push_back(text("\xF7\x61pp+") + Text(archive.begin() + 5, archive.end()));
  for (size_t i = 0; i < 4; ++i) damaged.emplace_back(archive)[i] ^= 0x10;
  for (const Text& bytes : damaged) {
    write("bad", bytes);
    CHECK_FAILS(run({"-cdf", "bad"}), 1, "archive");
    CHECK_FAILS(run({"-cdf"}, bytes), 1, "archive");
  }
  CHECK(shell("refrain --recovery 50% data; printf 12345 1<>data.rfn; refraincat -q data.rfn | cmp - data"));
}

TEST_CASE_METHOD(Sample, "-l has the columns of gzip, and with -v is info", "[cli][habits]") {
  const auto row = [&](size_t copies, const std::string& name) {
    return std::to_string(copies * archive.size()) + " " + std::to_string(copies * plain.size()) + " " +
           name + "\n";
  };
  const auto list = [&](const std::string& words) {
    return shell("refrain " + words + " | awk '{ print $1, $2, $4 }'").out;
  };
  REQUIRE(shell("cat packed.rfn packed.rfn >two"));
  CHECK(list("--list packed.rfn two") ==
        "compressed uncompressed name\n" + row(1, "packed.rfn") + row(2, "two") + row(3, "(totals)"));
  CHECK(list("-lq --rm two packed.rfn") == row(2, "two") + row(1, "packed.rfn"));
  CHECK(run({"-lv", "two", "packed.rfn"}).out == run({"info", "two", "packed.rfn"}).out);
  CHECK_FAILS(shell("truncate -s -1 two; refrain -l two"), 1, "damaged");
  CHECK(is_intact({"two"}));
}

TEST_CASE_METHOD(Sample, "-v gives one plain line for each file", "[cli][habits]") {
  CHECK(run({"-tv", "packed.rfn", "packed.rfn"}).err == "packed.rfn: ok\npacked.rfn: ok\n");
  CHECK_THAT(run({"-vc", "data"}).err, Catch::Matches("data -> standard output: .* -> .*, ratio .*\n"));
  CHECK(run({"extract", "-v", "packed.rfn"}).err.starts_with("packed.rfn: extract"));
}

TEST_CASE_METHOD(Sample, "--progress needs no terminal", "[cli][habits]") {
  for (const std::string words : {"-c data", "-qdc packed.rfn"}) {
    const Outcome outcome = shell("refrain --no-progress --progress " + words);
    CHECK(contains(outcome.err, "100%"));
    CHECK(!contains(outcome.err, "\033"));
    CHECK(shell("refrain --progress --no-progress " + words));
  }
}

}  // namespace refrain::test
