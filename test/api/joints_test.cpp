// Damage where members meet. Every way of reading gives the right bytes at the right offsets, or fails.
#include <catch2/catch.hpp>
#include <random>

#include "container/lost_start.hpp"
#include "io/streams.hpp"
#include "support/calls.hpp"
#include "support/old_formats.hpp"

namespace refrain::test {
namespace {

// Noise, of which the larger files are versions.
std::vector<Text> files_of_sizes(const std::vector<size_t>& sizes, uint64_t seed) {
  std::vector<Text> files;
  for (const size_t size : sizes) {
    Text file = random_text(size, (100 * seed) + files.size());
    if (!files.empty() && size > 1000) {
      // No two versions share a part, so that each copies only from the first file.
      const size_t part = files[0].size() / sizes.size();
      const Text shared = part_of(part_of(files[0], files.size() * part), 0, std::min(part, size / 2));
      file = replaced(file, size / 4, shared.size(), shared);
    }
    files.push_back(std::move(file));
  }
  return files;
}

struct ArchiveKind {
  std::string name;
  // A letter for each file in turn: `j` joins it, `a` appends it, `1` joins it in format 1, and `p` joins it
  // after padding. At a `2`, all members so far become format 2.
  std::string steps;
  double recovery = 0;
  bool twice = false;
};

const std::vector<ArchiveKind>& kinds() {
  static const std::vector<ArchiveKind> all{{"joined", "jjjjjj"},
                                            {"appended", "aaaaaa"},
                                            {"joined, with parity", "jjjjjj", 0.3},
                                            {"appended, with parity", "aaaaaa", 0.3},
                                            {"joined and appended", "jjjaja"},
                                            {"padded", "jppapp"},
                                            {"twice", "aaa", 0, true},
                                            {"twice, with parity", "aaa", 0.3, true},
                                            {"format 1", "111111"},
                                            {"format 2", "aaaaaa2"},
                                            {"all formats", "aaa21aa"}};
  return all;
}

struct Joined {
  Joined(const ArchiveKind& kind, const std::vector<Text>& files) {
    const Options options{.threads = 1, .recovery = kind.recovery};
    auto file = files.begin();
    for (const char step : kind.steps) {
      if (step == '2') {
        archive = in_format2(archive);
        continue;
      }
      if (step == 'p') archive = padded(archive);
      archive = step == 'a'   ? appended(archive, *file, options)
                : step == '1' ? archive + old_archive(*file, "zstd")
                              : archive + compress(*file, options);
      content = std::move(content) + *file++;
    }
    if (kind.twice) {
      archive = archive + archive;
      content = content + content;
    }
    MemorySource source(archive);
    members = describe(source).members;
  }

  Text archive;
  Text content;
  std::vector<MemberDescription> members;
};

enum class Harm { zeros, noise, removal, repeat };

Text harmed(const Text& archive, Harm harm, Extent range) {
  const Text others = harm == Harm::zeros   ? Text(range.size, 0)
                      : harm == Harm::noise ? random_text(range.size, range.offset + 1000000)
                                            : Text();
  return harm == Harm::repeat ? part_of(archive, 0, range.end()) + part_of(archive, range.offset)
                              : replaced(archive, range.offset, range.size, others);
}

// Collects a word for each way of reading that misleads.
class Readings {
 public:
  Readings(const Joined& sound, Text damaged) : sound_(sound), damaged_(std::move(damaged)) {}

  std::string faults() {
    decode();
    extract();
    salvage_all();
    list();
    mend();
    return faults_;
  }
  // Whether each member could be extracted.
  [[nodiscard]] const std::vector<bool>& extracted_members() const { return extracted_; }

 private:
  void expect(bool holds, const std::string& way) { faults_ += holds ? "" : way + " "; }
  [[nodiscard]] Text content_of(const MemberDescription& member) const {
    return part_of(sound_.content, member.content_offset.value_or(0),
                   member.content_offset.value_or(0) + member.info.content_size);
  }

  void decode() {
    MemorySource file(damaged_);
    Text content;
    VectorSink out(content);
    const std::optional<ErrorCode> error = error_of([&] { decompress(file, out, options_); });
    expect(error || content == sound_.content, "decompress");
    const bool passes = error == ErrorCode::not_an_archive && !container::is_archive_with_lost_start(file);
    expect(!passes || container::resembles_archive(damaged_), "pass-through");
    PipeSource pipe(damaged_);
    expect(error_of([&] { check(pipe, options_); }).has_value(), "pipe");
    MemorySource again(damaged_);
    if (!error) expect(check(again, options_) == Condition::correctable, "check");
  }

  void extract() {
    MemorySource file(damaged_);
    for (const bool read_damaged : {false, true}) {
      std::optional<Reader> reader;
      if (error_of([&] { reader.emplace(file, Options{.threads = 1, .read_damaged = read_damaged}); }) ||
          !reader)
        continue;
      extracted_.clear();
      for (const MemberDescription& member : sound_.members) {
        const Text wanted = content_of(member);
        Text range;
        VectorSink out(range);
        const bool failed = error_of([&] {
                              reader->extract(member.content_offset.value_or(0), wanted.size(), out);
                            }).has_value();
        expect(range == part_of(wanted, 0, failed ? range.size() : wanted.size()), "extract");
        extracted_.push_back(!failed);
      }
      Text end;
      VectorSink out(end);
      const bool failed =
          error_of([&] { reader->extract(sound_.content.size() - 1, unlimited, out); }).has_value();
      expect(failed || end == Text{sound_.content.back()}, "end");
    }
  }

  // It need be right only up to where it says that it no longer knows.
  void salvage_all() {
    std::optional<Salvaged> salvaged;
    if (error_of([&] { salvaged.emplace(damaged_); }) || !salvaged) {
      expect(sound_.members[0].info.format_version == 1, "no-salvage");
      return;
    }
    const uint64_t end = salvaged->unknown.empty() ? sound_.content.size() : salvaged->unknown.front();
    Text expected = part_of(sound_.content, 0, end);
    for (const Extent& range : salvaged->lost) {
      if (range.offset < expected.size()) expected = part_of(harmed(expected, Harm::zeros, range), 0, end);
    }
    expect(part_of(salvaged->content, 0, salvaged->unknown.empty() ? SIZE_MAX : end) == expected, "salvage");
  }

  void list() {
    MemorySource file(damaged_);
    ArchiveDescription found;
    if (error_of([&] { found = describe(file, options_); })) return;
    expect(!found.damage.empty() || found.members.size() == sound_.members.size(), "count");
    for (const MemberDescription& member : found.members) {
      const auto is_it = [&](const MemberDescription& sound) {
        return sound.content_offset == member.content_offset &&
               (!member.has_end || sound.info.content_hash == member.info.content_hash);
      };
      expect(!member.content_offset || std::ranges::any_of(sound_.members, is_it), "describe");
    }
  }

  void mend() {
    Text result;
    expect(error_of([&] { result = repaired(damaged_); }) || result == sound_.archive, "repair");
    const Text note = text("a note");
    if (!error_of([&] { result = appended(damaged_, note, {.spec = "noop"}, {.same_spec = false}); }))
      expect(decompress(result, options_) == sound_.content + note, "append");
  }

  const Joined& sound_;
  Text damaged_;
  Options options_{.threads = 1};
  std::string faults_;
  std::vector<bool> extracted_;
};

// The cases that docs/format.md names, in which the result is also that of another archive and of less
// damage.
bool leaves_no_trace(const ArchiveKind& kind, const Text& archive, const std::vector<size_t>& joints,
                     Harm harm, Extent range) {
  const auto is_joint = [&](size_t at) { return std::ranges::binary_search(joints, at); };
  const auto is_between = [&](size_t at) {
    return is_joint(at) || (kind.name == "padded" && archive[at] == 0);
  };
  if (harm != Harm::noise && is_between(range.offset) && is_between(range.end())) return true;
  if (harm == Harm::zeros || harm == Harm::noise) return false;
  const auto member_at = [&](size_t at) { return std::ranges::upper_bound(joints, at) - joints.begin(); };
  if (kind.twice && member_at(range.end()) - member_at(range.offset) == std::ssize(kind.steps)) return true;
  return std::ranges::any_of(joints, [&](size_t joint) { return is_joint(joint + range.size); });
}

void damage_every_joint(const ArchiveKind& kind, const std::vector<size_t>& sizes, uint64_t seed) {
  const Joined sound(kind, files_of_sizes(sizes, seed));
  std::vector<size_t> joints;
  joints.reserve(sound.members.size() + 1);
  for (const MemberDescription& member : sound.members) joints.push_back(member.archive_offset);
  joints.push_back(sound.archive.size());
  std::mt19937_64 random(seed);
  for (const size_t joint : joints) {
    for (const Harm harm : {Harm::zeros, Harm::noise, Harm::removal, Harm::repeat}) {
      const size_t size = random() % 2 == 0 ? 512 : 4096;
      const Extent range{.offset = std::min(saturating_subtract(joint, 1 + (random() % (size - 1))),
                                            sound.archive.size() - size),
                         .size = size};
      if (leaves_no_trace(kind, sound.archive, joints, harm, range)) continue;
      CAPTURE(kind.name, seed, harm, range.offset, range.size, joints);
      Readings readings(sound, harmed(sound.archive, harm, range));
      const std::string faults = readings.faults();
      CAPTURE(faults);
      CHECK(faults.empty());

      // An addition needs only the first member, from which it copies. Bytes that are removed from the start
      // of that may have held others.
      if (kind.steps != "aaaaaa" || range.offset < sound.members[1].archive_offset) continue;
      for (size_t i = 0; i < sound.members.size(); ++i) {
        const MemberDescription& member = sound.members[i];
        if (member.archive_offset < range.end() &&
            member.archive_offset + member.info.archive_size > range.offset)
          continue;
        CAPTURE(i);
        CHECK((i < readings.extracted_members().size() && readings.extracted_members()[i]));
      }
    }
  }
}

}  // namespace

TEST_CASE("damage at any joint gives the right bytes or a failure", "[joints]") {
  for (size_t i = 0; i < kinds().size(); ++i)
    damage_every_joint(kinds()[i], {6000, 300, 2000, 6000, 200, 6000}, i);
}

TEST_CASE("damage at any joint gives the right bytes or a failure, for many seeds and sizes",
          "[.][large][joints-large]") {
  for (uint64_t seed = 100; seed < 110; ++seed) {
    for (const ArchiveKind& kind : kinds()) {
      damage_every_joint(kind, {6000, 300, 2000, 6000, 200, 6000}, seed);
      damage_every_joint(kind, {7, 5000, 100, 100, 5000, 30}, seed);
      damage_every_joint(kind, {300000, 300, 20000, 300000, 200, 300000}, seed);
    }
  }
}

TEST_CASE("parity cannot show that nothing followed a cut", "[joints]") {
  const Text plain = random_text(30000, 1);
  const Text first = with_recovery(plain, 0.05);
  const Text cut = part_of(appended(first, plain), 0, first.size() - 100);
  MemorySource file(cut);
  Text written;
  VectorSink out(written);
  CHECK_THROWS_AS(decompress(file, out), IncompleteError);
  CHECK_THROWS_WITH(repair(file, out), Catch::Contains("more may have followed"));
  CHECK((written == plain + first));
  const Salvaged salvaged(cut);
  CHECK((!salvaged.sound && salvaged.content == plain &&
         salvaged.unknown == std::vector<uint64_t>{plain.size()}));
}

TEST_CASE("parity mends a joint that is overwritten, or that an addition vouches for", "[joints]") {
  const Text plain = random_text(60000, 1);
  const Text first = with_recovery(plain, 0.1);
  const Text joined = first + with_recovery(random_text(60000, 2), 0.1);
  const Text chain = appended(first, random_text(60000, 2));
  const Extent range{.offset = first.size() - 200, .size = 512};
  CHECK((repaired(harmed(joined, Harm::zeros, range)) == joined));
  CHECK((repaired(harmed(chain, Harm::removal, range)) == chain));
  CHECK_THROWS_WITH(repaired(harmed(joined, Harm::removal, range)), Catch::Contains("others may be missing"));
}

TEST_CASE("zeros are padding only up to a multiple of 512 bytes", "[joints]") {
  const Text plain = text("a note");
  const Text member = compress(plain);
  for (const Text& archive : {member + Text(member.size(), 0), member + Text(member.size(), 0) + member,
                              member + Text(1, 0), in_format2(member) + Text(member.size(), 0)}) {
    CHECK_THAT(message_of([&] { decompress(archive); }),
               Catch::Contains("zeros where a member may have been"));
    CHECK(error_of([&] { extracted(archive); }) == ErrorCode::corrupt);
  }
  CHECK(extracted(padded(appended(padded(member), plain))) == plain + plain);
  // The room for a marker that never reached the disk.
  CHECK(decompress(member + Text(5, 0)) == plain);
}

TEST_CASE("an addition needs only the bytes that it copies", "[joints]") {
  const Text original = random_text(50000, 1);
  const Options options{.level = GENERATE(3, 6), .recovery = GENERATE(0.0, 0.05)};
  const size_t note_at = GENERATE(0U, 1U);
  const size_t notes = GENERATE(1U, 2U);
  Text archive = note_at == 0 ? Text() : compress(original, options);
  const size_t begin = archive.size();
  for (size_t i = 0; i < notes; ++i) archive = appended(archive, text("a note\n"), options);
  const Extent destroyed{.offset = begin, .size = archive.size() - begin};
  Text content = (note_at == 0 ? Text() : original) + Text(7 * notes, 0);
  for (size_t i = 1; i <= 3; ++i) {
    archive = appended(archive, flipped(original, 1000 * i), options);
    content = std::move(content) + flipped(original, 1000 * i);
  }
  CAPTURE(options.level, options.recovery, note_at, notes);
  const Salvaged salvaged(harmed(archive, Harm::zeros, destroyed));
  CHECK((salvaged.content == content && salvaged.unknown.empty()));
  CHECK(salvaged.lost == std::vector<Extent>{{.offset = note_at * original.size(), .size = 7 * notes}});
}

TEST_CASE("an addition takes nothing from another branch of its archive", "[joints]") {
  const size_t notes = GENERATE(1U, 2U);
  const Text root = compress(random_text(1000, 1));
  const Text ours = random_text(5000, 2);
  Text archive = appended(root, ours);
  const Extent branch{.offset = root.size(), .size = archive.size() - root.size()};
  for (size_t i = 0; i < notes; ++i) archive = appended(archive, text("a note\n"));
  const size_t last = archive.size();
  const Text mixed = appended(root, random_text(5000, 3)) + Text(last - branch.end(), 1) +
                     part_of(appended(archive, ours), last);
  MemorySource file(mixed);
  Text range(100);
  CHECK(error_of([&] { Reader(file, {.read_damaged = true}).read(6000 + (7 * notes), range); }) ==
        ErrorCode::corrupt);
}

TEST_CASE("what was joined to an unfinished addition is not skipped with it", "[joints]") {
  const Text first = compress(text("first"));
  const Text marker(container::unfinished_marker.begin(), container::unfinished_marker.end());
  const Text longer = replaced(appended(first, random_text(GENERATE(size_t{100}, 100000), 1)), first.size(),
                               marker.size(), marker);
  const Text small = compress(text("small"));
  const Text stopped = part_of(longer, 0, first.size() + 100) + small + small;
  CHECK(decompress(stopped) == text("firstsmallsmall"));
  for (const size_t size : {size_t{1}, size_t{30}, small.size() - 1}) {
    const Text all = stopped + part_of(small, 0, size);
    CHECK(error_of([&] { decompress(all); }) == ErrorCode::corrupt);
    CHECK(error_of([&] { appended(all, text("more")); }) == ErrorCode::corrupt);
    CHECK(part_of(Salvaged(all).content, 0, 15) == text("firstsmallsmall"));
  }
}

TEST_CASE("a damaged member within the record at which an addition stopped is not skipped", "[joints]") {
  const Text first = compress(text("first"));
  const Text marker(container::unfinished_marker.begin(), container::unfinished_marker.end());
  const Text stopped =
      part_of(replaced(appended(first, random_text(100000, 1)), first.size(), marker.size(), marker), 0,
              GENERATE(size_t{1024}, 1100));
  const Text small = compress(text("small"));
  std::vector<Text> tails{small + text("garbage")};
  for (size_t at = 0; at < small.size(); ++at) {
    tails.push_back(flipped(small, at));
    tails.push_back(flipped(small, at) + small);
    if (at >= marker.size()) tails.push_back(part_of(small, 0, at));
  }
  // It ends where the addition could have stopped too, but it also starts at such a place.
  if (stopped.size() == 1024) tails.push_back(part_of(compress(random_text(2000, 2)), 0, 1024));
  for (const Text& tail : tails) {
    CAPTURE(stopped.size(), &tail - tails.data());
    CHECK(error_of([&] { decompress(stopped + tail); }));
    CHECK(error_of([&] { appended(stopped + tail, text("more")); }));
    const Salvaged salvaged(stopped + tail);
    CHECK((!salvaged.unknown.empty() || part_of(salvaged.content, 0, 10) == text("firstsmall")));
  }
  CHECK(Salvaged(stopped + tails.front()).content == text("firstsmall"));
}

TEST_CASE("a range may pass the end of a damaged archive only if that end is certain", "[joints]") {
  const Text last = wordy_text(1000, 1);
  const Text first = compress(text("first"));
  const Text noted = appended(first, text("note"));
  const Text archive = harmed(appended(noted, last), Harm::zeros,
                              {.offset = first.size(), .size = noted.size() - first.size()});
  const auto from = [](const Text& damaged, uint64_t offset) {
    MemorySource file(damaged);
    Text range;
    VectorSink out(range);
    Reader(file, {.read_damaged = true}).extract(offset, unlimited, out);
    return range;
  };
  CHECK(from(archive, 9) == last);
  CHECK(from(archive, 5000).empty());
  CHECK(error_of([&] { from(archive, 8); }) == ErrorCode::corrupt);
  CHECK(error_of([&] { from(archive + part_of(first, 0, 30), 9); }) == ErrorCode::corrupt);
  CHECK(error_of([&] { from(first + text("garbage") + first, 5000); }) == ErrorCode::corrupt);
}

}  // namespace refrain::test
