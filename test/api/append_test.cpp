#include <catch2/catch.hpp>

#include "container/member.hpp"
#include "io/streams.hpp"
#include "pipeline/memory_plan.hpp"
#include "pipeline/resolve.hpp"
#include "runtime/job.hpp"
#include "support/calls.hpp"
#include "support/old_formats.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

std::vector<MemberDescription> members_of(const Text& archive) {
  MemorySource source(archive);
  return describe(source).members;
}

// The addition that makes `archive` into `longer`, as it is on the disk before its last step.
Text unfinished(const Text& archive, const Text& longer) {
  return replaced(part_of(longer, archive.size()), 0, container::unfinished_marker.size(),
                  Text(container::unfinished_marker.begin(), container::unfinished_marker.end()));
}

}  // namespace

TEST_CASE("an addition decodes only after the members that it was appended to", "[append]") {
  const Text a = wordy_text(1000, 1);
  const Text b = wordy_text(1000, 2);
  const Text base = compress(a) + compress(b);
  const Text archive = appended(base, a);
  CHECK(decompress(compress(b) + archive + archive) == b + a + b + a + a + b + a);
  CHECK(extracted(compress(b) + archive, 2500) == part_of(b + a, 500));
  CHECK(members_of(archive).back().appended_to == 2);
  CHECK(members_of(archive).back().archive_offset == base.size());
  const Text addition = part_of(archive, base.size());
  for (const Text& before :
       {Text(), compress(b), compress(b) + compress(b), compress(b) + compress(a), archive}) {
    CHECK_THAT(message_of([&] { decompress(before + addition); }), Catch::Contains("does not follow"));
    CHECK_THAT(message_of([&] { extracted(before + addition); }), Catch::Contains("does not follow"));
  }
}

TEST_CASE("an addition uses the last member's spec and recovery data unless it is told otherwise",
          "[append]") {
  const Text plain = wordy_text(1000, 1);
  Text archive = appended({}, plain, {.spec = "lzma", .recovery = 0.1});
  archive = appended(archive, plain);
  archive = appended(archive, plain, {.spec = "rle", .recovery = 0}, {.same_spec = false});
  const std::vector<MemberDescription> members = members_of(archive);
  REQUIRE(members.size() == 3);
  CHECK(members[0].appended_to == 0);
  CHECK((members[1].info.spec == members[0].info.spec && members[1].recovery == 0.1));
  CHECK((members[2].info.spec == "rle@1" && members[2].recovery == 0));
}

TEST_CASE("an addition inherits what was asked for, and not what came of it", "[append]") {
  const Text plain = wordy_text(10000, 1);
  const auto inherited = [&](const Text& archive) {
    return members_of(appended(archive, plain)).back().info.spec;
  };
  const auto fresh = [&](const Options& options) {
    return members_of(appended(compress(plain), plain, options, {.same_spec = false})).back().info.spec;
  };
  CHECK(inherited(old_archive(text("tiny"), "noop")) == fresh({}));
  for (const Options& asked : {Options{.level = 5},
                               {.level = 2, .inflate = true},
                               {.level = 6, .inflate = false},
                               {.spec = "longrange(lzma)"}}) {
    CAPTURE(asked.level, asked.spec);
    CHECK(inherited(compress(text("tiny"), asked)) == fresh(asked));
    Options tight = asked;
    tight.memory = 160 * MiB;
    const Text shrunk = appended(compress(plain), plain, tight, {.same_spec = false});
    REQUIRE(members_of(shrunk).back().info.spec != fresh(asked));
    CHECK(inherited(shrunk) == fresh(asked));
    CHECK(inherited(appended(shrunk, text("tiny"))) == fresh(asked));
    if (!asked.spec.empty()) CHECK(inherited(in_format2(shrunk)) == fresh(asked));
  }
}

TEST_CASE("nothing is appended to an archive that is past repair", "[append]") {
  const Text plain = random_text(20000, 1);
  CHECK(error_of([&] { appended(flipped(compress(plain, {.spec = "noop"}), 5000), plain); }) ==
        ErrorCode::corrupt);
  CHECK((decompress(appended(flipped(with_recovery(plain, 0.05), 5000), plain)) == plain + plain));
}

TEST_CASE("an archive that is stored in an unfinished addition is skipped wherever a crash can cut that",
          "[append]") {
  const Text old = wordy_text(200, 1);
  const Text next = wordy_text(100, 2);
  const Text archive = compress(old);
  const Text added =
      text("before") + compress(next) + text("between") + compress(random_text(3000, 3)) + text("after");
  const Text pending =
      archive + unfinished(archive, appended(archive, added, {.spec = "noop"}, {.same_spec = false}));
  for (size_t size = container::sector_size; size < pending.size(); size += container::sector_size) {
    CAPTURE(size);
    const Text stopped = part_of(pending, 0, size);
    CHECK(decompress(stopped) == old);
    CHECK(extracted(stopped + compress(next)) == old + next);
    CHECK(decompress(appended(stopped, next)) == old + next);
  }
  CHECK(decompress(pending) == old);
}

TEST_CASE_METHOD(Scratch, "an append that stops at any byte loses nothing, and the next one carries on",
                 "[append]") {
  const Text old = wordy_text(200, 1);
  const Text next = wordy_text(100, 2);
  const Text archive = GENERATE_COPY(as<Text>(), Text(), compress(old, {.spec = "noop"}));
  const Text content = archive.empty() ? Text() : old;
  const Text longer = appended(archive, random_text(200, 3), {.spec = "noop"});
  const Text pending = unfinished(archive, longer);
  for (size_t size = 1; size <= pending.size(); ++size) {
    CAPTURE(size);
    const Text stopped = archive + part_of(pending, 0, size);
    if (!archive.empty()) {
      CHECK(
          (decompress(stopped) == old && extracted(stopped) == old && decoded_until_failure(stopped) == old));
      CHECK((extracted(stopped + compress(next)) == old + next));
      if (size < pending.size()) {
        CHECK(error_of([&] { decompress(part_of(longer, 0, archive.size() + size)); }) == ErrorCode::corrupt);
      }
    }
    if (size % 25 != 1) continue;
    write("archive", stopped);
    MemorySource in(next);
    append(path("archive"), in);
    CHECK(read("archive") == appended(archive, next));
    CHECK(decompress(read("archive")) == content + next);
  }
}

TEST_CASE("a signature that is half written over the marker counts as written", "[append]") {
  const Text plain = wordy_text(200, 1);
  const Text archive = compress(plain);
  const Text longer = appended(archive, plain);
  const Text pending = archive + unfinished(archive, longer);
  for (size_t at = archive.size() + 1; at < archive.size() + container::signature.size(); ++at) {
    CHECK(decompress(part_of(longer, 0, at) + part_of(pending, at)) == plain + plain);
    CHECK(extracted(part_of(pending, 0, at) + part_of(longer, at)) == plain + plain);
  }
}

TEST_CASE("an addition keeps its offset when the member before it is destroyed", "[append]") {
  const Text a = random_text(1000, 1);
  const Text b = random_text(2000, 2);
  const Text first = compress(a);
  const Text second = appended(first, b);
  const Text archive = appended(second, a + a);
  const size_t size = second.size() - first.size();
  const Salvaged salvaged(replaced(archive, first.size(), size, Text(size, 1)));
  CHECK(salvaged.is_true_to(a + b + a + a));
  CHECK(salvaged.content.size() == 5000);
}

TEST_CASE("additions keep their offsets wherever bytes are lost or inserted", "[append]") {
  const Text plain = wordy_text(1400, 1);
  Text archive;
  Text content;
  for (size_t i = 0; i < 5; ++i) {
    const Text version = part_of(plain, i * 200, (i * 200) + 600);
    archive = appended(archive, version);
    content = std::move(content) + version;
  }
  const size_t last = members_of(archive).back().archive_offset;
  for (size_t at = 100; at + 700 < last; at += 37) {
    CAPTURE(at);
    for (const Text& damaged :
         {replaced(archive, at, 700, {}), replaced(archive, at, 0, random_text(700, at))}) {
      const Salvaged salvaged(damaged);
      CHECK((salvaged.is_true_to(content) && salvaged.content.size() == content.size()));
    }
  }
}

TEST_CASE_METHOD(Scratch, "a failed append leaves the file as it was", "[append]") {
  const Text plain = random_text(1000000, 1);
  const Options cancelled{.spec = "noop",
                          .progress = [](const Progress& progress) { return progress.written < 300000; }};
  const auto error_on = [&](const std::string& name) {
    MemorySource in(plain);
    return error_of([&] { append(path(name), in, cancelled, {.same_spec = false}); });
  };
  CHECK(error_on("new") == ErrorCode::cancelled);
  CHECK(names().empty());
  const Text archive = compress(text("old"));
  for (const auto& [content, error] : {std::pair{archive, ErrorCode::cancelled},
                                       {part_of(archive, 0, archive.size() - 1), ErrorCode::corrupt},
                                       {text("no archive"), ErrorCode::not_an_archive}}) {
    write("file", content);
    CHECK(error_on("file") == error);
    CHECK(holds("file", content));
  }
}

TEST_CASE("an addition takes nothing from a foreign member that has lost its end", "[append]") {
  const Text x = random_text(400000, 1);
  const Text y = random_text(400000, 2);
  const Text first = compress(y);
  const Text foreign = compress(x);
  const Text addition = part_of(appended(first, y), first.size());
  const auto second_half = [&](const Text& before) {
    const Text archive = part_of(before, 0, before.size() - 10) + addition;
    MemorySource source(archive);
    Text content;
    VectorSink out(content);
    salvage(source, out, {}, {});
    return part_of(content, x.size());
  };
  CHECK((second_half(first) == y));
  CHECK(std::ranges::none_of(second_half(foreign), std::identity()));
}

TEST_CASE("a damaged archive that was joined to an unfinished addition is not cut off with it", "[append]") {
  const Text archive = compress(wordy_text(1000, 1));
  const Text pending = part_of(unfinished(archive, appended(archive, random_text(300000, 2))), 0, 200000);
  Text joined = compress(random_text(900000, 3));
  joined[1000] ^= 1;
  const Text all = archive + pending + joined;
  CHECK(error_of([&] { decompress(all); }) == ErrorCode::corrupt);
  CHECK(error_of([&] { appended(all, text("more")); }) == ErrorCode::corrupt);
}

TEST_CASE("a level drops its first stage to leave an addition room for decoding the archive", "[append]") {
  const Text plain = wordy_text(10000, 1);
  const Spec level = resolve(level_spec(6));
  REQUIRE(level.front().name == "inflate");
  // The least memory in which a new archive has both stages.
  Options options{.level = 6, .memory = 16 * MiB};
  const auto fits = [&](uint64_t budget) {
    return least_memory(fit_to_memory(level, ChosenBy::level, budget, plain.size()), Direction::encode,
                        plain.size()) <= budget;
  };
  while (!fits(Job(options).context().memory)) options.memory += MiB;

  const Text archive = compress(plain, {.spec = "longrange"});
  MemorySource existing(archive);
  MemorySource in(plain);
  Text addition;
  VectorSink out(addition);
  append(existing, in, out, options, {.same_spec = false});
  CHECK(members_of(archive + addition).back().info.spec.starts_with("longrange"));
  CHECK((decompress(archive + addition) == plain + plain));
}

TEST_CASE("an addition cannot bring a second reference file, and a tiny one takes little room", "[append]") {
  const Text plain = wordy_text(100000, 1);
  const Text other = wordy_text(100, 2);
  MemorySource reference(plain);
  MemorySource second(other);
  const Text archive = compress(plain, {.spec = level_spec(3), .reference = &reference});
  CHECK(error_of([&] { appended(archive, other, {.reference = &second}); }) == ErrorCode::reference);
  CHECK((decompress(appended(archive, other, {.reference = &reference}), {.reference = &reference}) ==
         plain + other));
  CHECK(appended(archive, other).size() < archive.size() + other.size() + 150);
}

}  // namespace refrain::test
