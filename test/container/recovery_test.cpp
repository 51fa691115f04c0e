#include <catch2/catch.hpp>
#include <cerrno>
#include <random>

#include "container/member_writer.hpp"
#include "io/file.hpp"
#include "io/streams.hpp"
#include "support/calls.hpp"
#include "support/damage.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

// With two stripes a group has about 1 MB, so several groups need little data.
Text in_small_groups(const Text& plain, unsigned share) {
  Text archive;
  VectorSink out(archive);
  container::MemberWriter writer(out, {.spec = "noop@1", .recovery = share}, {.stripes = 2});
  writer.write(plain);
  writer.finish(plain.size(), hash64(plain));
  return archive;
}

bool is_repaired(const Text& damaged, const Text& archive) {
  Text sound;
  return !error_of([&] { sound = repaired(damaged); }) && sound == archive;
}

// The member is restored, but others may have been cut off whole.
bool is_repaired_after_cut(const Text& damaged, const Text& archive) {
  MemorySource in(damaged);
  Text sound;
  VectorSink out(sound);
  return error_of([&] { repair(in, out); }) == ErrorCode::corrupt && sound == archive;
}

Text with_burst(Text archive, size_t at, size_t size, uint64_t seed) {
  std::ranges::copy(seed % 2 == 0 ? random_text(size, seed) : Text(size, 0), Text::iterator(&archive.at(at)));
  return archive;
}

// The sections of a member with `size` other bytes, whose writer asks after every `step` bytes.
std::vector<container::Section> planned_sections(unsigned share, uint64_t size, uint64_t step) {
  container::SectionPlanner planner(share, container::Geometry::max_stripes);
  std::vector<container::Section> sections;
  uint64_t offset = 0;
  for (uint64_t left = size; left > 0; left -= std::min(left, step)) {
    offset += std::min(left, step);
    while (const auto due = planner.place_due(1, offset)) offset = sections.emplace_back(*due).end();
  }
  sections.push_back(planner.last_section(1, offset, size < 8 * MiB || step == unlimited));
  return sections;
}

container::Section last_section_of(const Text& archive) {
  const auto record = container::open_record(Bytes(archive).subspan(*(record_starts(archive).end() - 2)));
  if (!record) throw_corrupt("the last record is damaged");
  return container::parse_recovery(record->body).section;
}

// Multiplies in GF(256) as docs/format.md says.
uint8_t times(unsigned a, unsigned b) {
  unsigned product = 0;
  for (; b != 0; b >>= 1, a = (a << 1) ^ ((a & 0x80) != 0 ? 0x11D : 0)) product ^= (b & 1) != 0 ? a : 0;
  return static_cast<uint8_t>(product);
}

uint8_t inverse(uint64_t a) {
  uint8_t b = 1;
  while (times(static_cast<unsigned>(a), b) != 1) ++b;
  return b;
}

class BadSectors final : public RandomSource {
 public:
  BadSectors(Bytes bytes, Extent bad) : bytes_(bytes), bad_(bad) {}

  [[nodiscard]] uint64_t size() const override { return bytes_.size(); }
  void read_at(uint64_t offset, MutableBytes out) override {
    if (offset < bad_.end() && offset + out.size() > bad_.offset) throw SystemError("cannot read", EIO);
    bytes_.read_at(offset, out);
  }

 private:
  MemorySource bytes_;
  Extent bad_;
};

}  // namespace

TEST_CASE("parity is what the format says, also after groups are joined and stripes folded", "[recovery]") {
  const Text archive = in_small_groups(random_text(GENERATE(size_t{10}, 90000, 1200000, 2500000), 1), 50);
  size_t wrong = 0;
  size_t checked = 0;
  for (const size_t start : record_starts(archive)) {
    const auto record = container::open_record(Bytes(archive).subspan(start));
    if (!record || record->type != container::RecordType::recovery) continue;
    const auto [section, number, content] = container::parse_recovery(record->body);
    if (!section.holds_parity(number)) continue;
    const auto [shard, stripes, rows, columns, short_stripes] = section.geometry;
    const size_t byte = (number * 37) % shard;
    uint8_t sum = 0;
    for (uint64_t n = (section.group_begin / shard) + (number % stripes);
         (n * shard) + byte < section.group_end; n += stripes) {
      sum ^= times(archive[(n * shard) + byte], inverse((255 - ((number / stripes) - 1)) ^ (n % columns)));
    }
    ++checked;
    if (sum != content[byte]) ++wrong;
  }
  CHECK(checked > 0);
  CHECK(wrong == 0);
}

TEST_CASE("recovery data costs its share, to within 0.5%", "[recovery]") {
  const unsigned share = GENERATE(10U, 25U, 50U, 300U, 1000U);
  for (size_t size = share < 50 ? 350000 : 16000; size < 5000000; size += size / 2) {
    CAPTURE(share, size);
    const Text plain(size, 'a');
    const size_t bare = compress(plain, {.spec = "noop"}).size();
    const size_t least = bare + (bare * (share - 5) / 1000);
    const size_t most = bare + (bare * (share + 5) / 1000);
    const size_t found = with_recovery(plain, share / 1000.0).size();
    CHECK(found <= most);
    CHECK(found >= (size > 350000 ? least : least - (bare * share / 10000)));
    // With so few stripes, one shard is more than the tolerance.
    const size_t grouped = in_small_groups(plain, share).size();
    CHECK(grouped <= most);
    CHECK(grouped + container::Geometry::max_shard >= least);
  }
}

TEST_CASE("every size and share gets its parity, in sections that the format allows", "[recovery]") {
  const unsigned share = GENERATE(10U, 20U, 33U, 50U, 100U, 500U, 900U, 1000U);
  // A writer in one pass, and one that places all sections after the payload.
  const uint64_t step = GENERATE(MiB, unlimited);
  for (uint64_t size = 350000; size < 6 * GiB; size += size / 4) {
    CAPTURE(share, step, size);
    const std::vector<container::Section> sections = planned_sections(share, size, step);
    uint64_t cost = 0;
    uint64_t parity = 0;
    uint64_t covered = 0;
    bool are_sound = true;
    for (const container::Section& section : sections) {
      const container::Geometry& geometry = section.geometry;
      cost += section.size();
      parity += geometry.parity_shards() * geometry.shard;
      const bool survives_burst = (geometry.full_rows() - 1) * geometry.stripes * geometry.shard >=
                                  std::min(size * share / 2500, 16 * MiB);
      are_sound = are_sound && section.group_begin == std::exchange(covered, section.group_end) &&
                  section.depth() <= geometry.columns && (share < 50 || size < 3800000 || survives_burst);
    }
    CHECK(are_sound);
    CHECK(cost <= size * (share + 5) / 1000);
    CHECK(cost >= size * (share - 5) / 1000);
    if (size > 4 * MiB) CHECK(parity >= size * share / 1000 * 98 / 100);
  }
}

TEST_CASE("as many shards are restored as there are of parity", "[recovery]") {
  const auto [share, size] = GENERATE(table<unsigned, size_t>(
      {{50, 1330000}, {50, 2700000}, {500, 100000}, {500, 515000}, {1000, 93000}, {1000, 290000}}));
  CAPTURE(share, size);
  const Text archive = in_small_groups(random_text(size, 1), share);
  const container::Section last = last_section_of(archive);
  const container::Geometry& geometry = last.geometry;
  const size_t most = geometry.parity_shards() * geometry.shard;
  CHECK(is_repaired(
      with_burst(archive, last.group_begin, std::min(most, last.group_end - last.group_begin), 0), archive));
  CHECK(is_repaired_after_cut(part_of(archive, 0, last.record_offset(geometry.stripes)), archive));
  const size_t burst = (geometry.full_rows() - 1) * geometry.stripes * geometry.shard;
  CHECK(is_repaired(with_burst(archive, last.offset - (burst / 2), burst, 0), archive));
}

TEST_CASE("a frozen archive whose last row is incomplete is repaired with all its parity",
          "[recovery][frozen]") {
  Text archive;
  VectorSink out(archive);
  copy_all(*open_source(source_path("test/frozen/format-3/short-stripes.rfn")), out);
  const container::Geometry geometry = last_section_of(archive).geometry;
  REQUIRE((geometry.rows == 9 && geometry.short_stripes == 1));
  CHECK(is_repaired(with_burst(archive, 0, geometry.parity_shards() * geometry.shard, 1), archive));
}

TEST_CASE("at 5%, an archive of 4 MB or more survives a burst of 2%, or 20 flips", "[recovery]") {
  // The sizes have the fewest and the most rows, with and without folding.
  const size_t size = GENERATE(size_t{3850000}, 4100000, 5200000, 8600000);
  const Text archive = with_recovery(random_text(size, size), 0.05);
  const size_t burst = archive.size() / 50;
  CAPTURE(size);
  CHECK(is_repaired_after_cut(part_of(archive, burst), archive));
  CHECK(is_repaired_after_cut(part_of(archive, 0, archive.size() - burst), archive));
  CHECK(is_repaired(with_burst(archive, 0, burst, 1), archive));
  std::mt19937_64 random(size);
  for (uint64_t seed = 0; seed < 8; ++seed) {
    // Half of the bursts cover both data and parity.
    const size_t at = seed < 4 ? random() % (archive.size() - burst) : size + 1000 - (random() % burst);
    CAPTURE(seed, at);
    CHECK(is_repaired(with_burst(archive, at, burst, seed), archive));
    Text scattered = archive;
    for (size_t flip = 0; flip < 20; ++flip) scattered[random() % archive.size()] ^= 1U << (flip % 8);
    CHECK(is_repaired(scattered, archive));
  }
}

TEST_CASE("recovery corrects many flips, and bytes that were lost or inserted", "[recovery]") {
  const Text archive = with_recovery(random_text(2000000, 1), 0.05);
  for (const size_t step : {size_t{10007}, size_t{65536}}) {
    Text damaged = archive;
    for (size_t at = 0; at < 2000000; at += step) damaged[at] ^= 16;
    CHECK(is_repaired(damaged, archive));
  }
  for (const size_t at : {size_t{5000}, size_t{1000000}, size_t{2050000}}) {
    CAPTURE(at);
    CHECK(is_repaired(replaced(archive, at, 20000, {}), archive));
    CHECK(is_repaired(replaced(archive, at, 0, random_text(777, 2)), archive));
  }
}

TEST_CASE("a member of several groups survives a burst anywhere", "[recovery]") {
  // A short last group that joins the one before it, and one that stands alone.
  const size_t size = GENERATE(size_t{1010000}, 1800000, 1960000, 3100000);
  const Text plain = random_text(size, size);
  const Text archive = in_small_groups(plain, 50);
  CHECK((extracted(archive, 1) == part_of(plain, 1)));
  // Four of the six rows, in both stripes.
  constexpr size_t burst = 32000;
  for (size_t at = 0; at < archive.size(); at += at + 100000 < archive.size() ? 190001U : 9001U) {
    CAPTURE(size, at);
    CHECK(is_repaired(with_burst(archive, at, std::min(burst, archive.size() - at), at), archive));
  }
}

TEST_CASE("any one flip in a small archive with recovery data is repaired", "[recovery]") {
  const Text archive = with_recovery(wordy_text(GENERATE(size_t{0}, 600), 1), 0.05, {});
  size_t failures = 0;
  for (size_t at = 0; at < archive.size(); ++at) {
    if (!is_repaired(flipped(archive, at, static_cast<unsigned>(at)), archive)) ++failures;
  }
  CHECK(failures == 0);
}

TEST_CASE("every member is repaired from its own recovery data", "[recovery]") {
  const Text plain = random_text(300000, 1);
  const Text inner = with_recovery(random_text(20000, 2), 0.1);
  const Text first = with_recovery(plain + inner, 0.05);
  const Text archive = appended(first + compress(plain) + first, plain);
  CHECK(is_repaired(replaced(archive, first.size() - 2000, 2000, {}), archive));
  const Text small = compress(text("unprotected"));
  CHECK(is_repaired(small + replaced(first, 10000, 1000, {}), small + first));
  Text damaged = archive;
  for (const size_t at : {size_t{0}, size_t{300001}, archive.size() - 400000, archive.size() - 100000})
    damaged[at] ^= 1;
  CHECK(is_repaired(damaged, archive));
  CHECK(error_of([&] { repaired(flipped(archive, first.size() + 1000)); }) == ErrorCode::corrupt);
}

TEST_CASE("decoding and extracting correct a file by themselves, and warn", "[recovery]") {
  const Text plain = wordy_text(900000, 1);
  const Text archive = with_recovery(plain, 0.05, {.spec = "zstd(1,64K)"});
  const size_t at = GENERATE_COPY(size_t{0}, 4, 10, archive.size() / 2, archive.size() - 1);
  const Text damaged = flipped(archive, at);
  size_t warnings = 0;
  const Warn count = [&](const std::string&) { ++warnings; };
  MemorySource source(damaged);
  Text content;
  VectorSink out(content);
  decompress(source, out, {.warn = count});
  Reader(source, {.warn = count}).extract(1, unlimited, out);
  CHECK((content == plain + part_of(plain, 1)));
  CHECK(warnings == 2);
  CHECK(Salvaged(damaged).sound);
}

TEST_CASE("sectors that cannot be read are corrected like other damage", "[recovery]") {
  const Text archive = with_recovery(random_text(1000000, 1), 0.05);
  BadSectors disk(archive, {.offset = 409600, .size = 8192});
  Text sound;
  VectorSink out(sound);
  CHECK(repair(disk, out));
  CHECK((sound == archive));
}

TEST_CASE("what is past repair says so, and is still salvaged", "[recovery]") {
  const Text plain = random_text(2000000, 1);
  const Text archive = with_recovery(plain, 0.05);
  for (const Text& damaged : {with_burst(archive, 500000, 200000, 0), replaced(archive, 500000, 200000, {}),
                              part_of(archive, 200000)}) {
    CHECK_THAT(message_of([&] { repaired(damaged); }), Catch::Contains("past repair"));
    CHECK_THAT(message_of([&] { decompress(damaged); }), Catch::Contains("past repair"));
    const Salvaged salvaged(damaged);
    CHECK(salvaged.is_true_to(plain));
    CHECK(salvaged.kept() >= 1500000);
  }
  for (const double share : {0.001, 1.5, -1.0}) {
    CHECK(error_of([&] { with_recovery(plain, share); }) == ErrorCode::misuse);
  }
}

}  // namespace refrain::test
