#include <catch2/catch.hpp>
#include <random>

#include "cluster/compress.hpp"
#include "cluster/decompress.hpp"
#include "cluster/member_decoder.hpp"
#include "cluster/parts.hpp"
#include "cluster/shared_member.hpp"
#include "cluster/written_sources.hpp"
#include "container/corrected_archive.hpp"
#include "container/member_index.hpp"
#include "io/streams.hpp"
#include "longrange/decode/tracer.hpp"
#include "runtime/resources.hpp"
#include "support/damage.hpp"
#include "support/genomes.hpp"
#include "support/scratch.hpp"
#include "threaded_ranks.hpp"

namespace refrain::test {
namespace {

using cluster::SharedFile;
using cluster::Team;

constexpr Context rank_context{.memory = GiB};
const std::string with_filters = "longrange(zstd(1),filters=all,dna_sample=64,x86_sample=32,span=700K)";

// Returns what the ranks write to their common file.
Text written_by(size_t ranks, const std::function<void(SharedFile&, Team&)>& work) {
  const Scratch scratch;
  scratch.write("out", {});
  on_ranks(ranks, [&](Team& team) {
    SharedFile out(scratch.path("out"), "out", SharedFile::Access::write, team);
    work(out, team);
  });
  return scratch.read("out");
}

Text compressed_on(size_t ranks, const Text& plain, const Options& options,
                   const Context& context = rank_context, uint64_t max_part = unlimited) {
  return written_by(ranks, [&](SharedFile& out, Team& team) {
    MemorySource in(plain);
    cluster::compress(in, out, cluster::request_shared(options), team, context, max_part);
  });
}

// Unlike cluster::decompress(), it cannot fall back on the ordinary decoder.
Text decoded_on(size_t ranks, const Text& archive, uint64_t max_part = unlimited) {
  return written_by(ranks, [&](SharedFile& out, Team& team) {
    MemorySource in(archive);
    Job job({});
    cluster::decode_member(Archive(in, job), 0, out, team, rank_context, max_part);
  });
}

// The content, and the warnings.
std::pair<Text, std::string> decompressed_on(size_t ranks, const Text& archive) {
  const Scratch scratch;
  scratch.write("archive", archive);
  std::string warnings;
  Text content = written_by(ranks, [&](SharedFile& out, Team& team) {
    SharedFile in(scratch.path("archive"), "", SharedFile::Access::read, team);
    cluster::decompress(in, out, team, {.threads = 1, .memory = GiB, .warn = [&](const std::string& text) {
                                          warnings += text;
                                        }});
  });
  return {std::move(content), warnings};
}

// An ELF file whose calls are too sparse to pass for code, so that only its header says how far it reaches.
Text sparse_program(size_t size) {
  Text program = random_text(size, 5, 128);
  copy_bytes(bytes_of("\x7F"
                      "ELF\x02"),
             program);
  store<uint16_t>(program, 18, 62);
  store<uint64_t>(program, 40, size);
  store<uint32_t>(program, 58, 0);
  for (size_t at = 100; at + 5 < size; at += 1000) {
    program[at] = 0xE8;
    store(program, at + 1, static_cast<uint32_t>(at % 777));
  }
  return program;
}

// Each kind of data is repeated in other parts than it first appears in.
const Text& mixed_content() {
  static const Text content = [] {
    const std::vector<Text> genomes = strains(900000, 2, 1);
    const Text program = sparse_program(1400000);
    return fasta_record("a", genomes[0]) + program + versioned_text(200000, 4, 1) + Text(70000, 'x') +
           program + fasta_record("b", genomes[1], 60);
  }();
  return content;
}

class ChangingSource final : public RandomSource {
 public:
  ChangingSource(Bytes bytes, std::optional<uint64_t> changed) : bytes_(bytes), changed_(changed) {}

  [[nodiscard]] uint64_t size() const override { return bytes_.size(); }
  void read_at(uint64_t offset, MutableBytes out) override {
    bytes_.read_at(offset, out);
    if (changed_ && *changed_ - offset < out.size()) ++out[*changed_ - offset];
  }

 private:
  MemorySource bytes_;
  std::optional<uint64_t> changed_;
};

}  // namespace

TEST_CASE("ranks write an ordinary archive, about as small as that of one run", "[cluster]") {
  const Text& plain = mixed_content();
  static const Text alone = compress(plain, {.spec = with_filters, .threads = 1});
  const auto [ranks, max_part] = GENERATE(table<size_t, uint64_t>({{1, 2 * MiB}, {2, MiB}, {7, unlimited}}));
  CAPTURE(ranks);
  const Text archive = compressed_on(ranks, plain, {.spec = with_filters}, rank_context, max_part);
  CHECK(archive.size() < alone.size() + (alone.size() / 50));
  CHECK((decoded_until_failure(archive) == plain));
  CHECK((extracted(archive, plain.size() - 5000) == part_of(plain, plain.size() - 5000)));
  CHECK((decoded_on(ranks + 1, archive, max_part) == plain));
  CHECK((decoded_on(ranks, alone, max_part) == plain));
}

TEST_CASE("a part finds small pieces that are scattered over all parts before it", "[cluster]") {
  constexpr size_t first_size = 12 * MiB;
  constexpr size_t piece_size = 4000;
  Text plain = random_text(first_size, 1);
  std::mt19937_64 random(1);
  while (plain.size() + piece_size < first_size + (2 * MiB)) {
    const size_t begin = random() % (first_size - piece_size);
    const Text piece = part_of(plain, begin, begin + piece_size);
    plain.insert(plain.end(), piece.begin(), piece.end());
  }
  const Text archive = compressed_on(7, plain, {.level = 1});
  CHECK(archive.size() < first_size + (50 * KiB));
  CHECK((decoded_on(7, archive) == plain));
}

TEST_CASE("inputs with fewer chunks than ranks round-trip", "[cluster]") {
  const Text plain = periodic_text(GENERATE(size_t{0}, 1, MiB, MiB + 1), 3);
  const Text archive = compressed_on(3, plain, {.level = 1, .recovery = 0.05});
  CHECK((decompress(archive) == plain));
  CHECK((decoded_on(3, archive) == plain));
  CHECK((decoded_on(3, compress(plain, {.spec = "longrange"}), MiB) == plain));
  CHECK((repaired(flipped(archive, 20)) == archive));
}

TEST_CASE("ranks that write pieces of the same pages write each page from one rank", "[cluster]") {
  const size_t page = page_bytes();
  const Text content = random_text((7 * page) + 100, 1);
  const size_t piece = GENERATE_COPY(size_t{100}, page - 1, (2 * page) + 1);
  std::array<uint64_t, 3> written{};
  const Text found = written_by(written.size(), [&](SharedFile& out, Team& team) {
    for (size_t at = team.rank() * piece; at < content.size(); at += team.size() * piece)
      out.write_at(at, part_of(content, at, at + piece));
    out.publish();
    written.at(team.rank()) = out.bytes_written();
  });
  CHECK((found == content));
  for (const uint64_t count : written) CHECK((count % page == 0 || count % page == 100));
}

TEST_CASE("the archive of the ranks does not depend on their threads", "[cluster]") {
  const Text plain = versioned_text(300000, 8, 2);
  const Options options{.spec = "longrange(lz77(sa,block=8K),block=16K)"};
  CHECK(
      (compressed_on(2, plain, options) == compressed_on(2, plain, options, {.threads = 3, .memory = GiB})));
}

TEST_CASE("a rank that sees other bytes than their owner did fails the job", "[cluster]") {
  const Text half = random_text(MiB, 1);
  const Text plain = half + half;
  CHECK_THROWS_WITH(
      written_by(2,
                 [&](SharedFile& out, Team& team) {
                   ChangingSource in(plain, team.leads() ? std::nullopt : std::optional(500000));
                   cluster::compress(in, out, cluster::request_shared({.level = 1}), team, rank_context);
                 }),
      Catch::Contains("changed"));
}

TEST_CASE("what the ranks cannot compress is refused by name", "[cluster]") {
  CHECK_THROWS_WITH(cluster::request_shared({.spec = "x86:longrange"}),
                    Catch::Contains("'x86' is not supported"));
  CHECK_THROWS_WITH(cluster::request_shared({.spec = "zstd"}), Catch::Contains("'zstd' is not supported"));
  CHECK_THROWS_WITH(compressed_on(2, Text(100), {.level = 3}, {.memory = 10 * MiB}),
                    Catch::Contains("each rank"));
}

TEST_CASE("a part's sources are the same whether they are traced or read", "[cluster]") {
  const Text plain = versioned_text(250000, 16, 3);
  const Text archive = compress(plain, {.spec = "longrange(zstd(1),span=300K)", .threads = 1});
  MemorySource file(archive);
  Job job({});
  const Archive opened(file, job);
  longrange::BlockStore store(0);
  store.add_members(opened.context_of(0, {}), 0, 1, rank_context);

  const uint64_t max_encoded = GENERATE(uint64_t{10}, unlimited);
  const cluster::Range part{.begin = 3 * MiB, .end = plain.size()};
  // While it traces, only the first chunk is there.
  Text written = part_of(plain, 0, MiB) + Text(2 * MiB);
  MemorySource content(written);
  Text bytes(part.size());
  longrange::Part decoded(part.begin, bytes);
  for (size_t number = store.find(part.begin); number <= store.find(part.end - 1); ++number) {
    auto [layout, block] = store.copies(number, unlimited, rank_context);
    block.literals = store.literals(number, layout, unlimited, rank_context);
    decoded.fill(block, {.position = block.position});
  }
  cluster::read_sources(content, MiB, decoded.missing());
  REQUIRE_FALSE(decoded.missing().empty());
  const bool is_traced =
      trace_requests(store, decoded.missing(),
                     {.earlier = &content, .floor = MiB, .max_encoded = max_encoded}, rank_context);
  CHECK(is_traced == (max_encoded == unlimited));
  copy_bytes(Bytes(plain).first(part.begin), written);
  if (!is_traced) cluster::read_sources(content, part.begin, decoded.missing());
  decoded.finish();
  CHECK((bytes == part_of(plain, part.begin)));
}

TEST_CASE("the first rank decodes alone what the ranks cannot share", "[cluster]") {
  const Text plain = wordy_text(300000, 1);
  const Text archive = compressed_on(2, plain, {.level = 1, .recovery = 0.1});
  const auto is_decoded = [](const Text& given, const Text& content, const std::string& warning) {
    const auto [found, warnings] = decompressed_on(3, given);
    return found == content &&
           (warning.empty() ? warnings.empty() : warnings.find(warning) != std::string::npos);
  };
  CHECK(is_decoded(archive + compress(text("abc")) + archive, plain + text("abc") + plain, ""));
  CHECK(is_decoded(compress(plain, {.spec = "zstd(1)"}), plain, "one rank: it has the stage 'zstd'"));
  CHECK(is_decoded(appended(archive, plain), plain + plain, "one rank: it has an addition"));
  CHECK(is_decoded(flipped(archive, 5000), plain, "one rank: damaged archive"));
  CHECK(is_decoded(flipped(archive, 1), plain, "is being corrected"));
  MemorySource reference(plain);
  CHECK_THROWS_WITH(decompressed_on(2, compress(plain, {.reference = &reference})), Catch::Contains("--ref"));
}

TEST_CASE("content that does not match its hash fails on any number of ranks", "[cluster]") {
  const Text plain = periodic_text((2 * MiB) + 100, 1000);
  const Options options{.spec = "longrange(noop)"};
  const Text archive =
      GENERATE(true, false) ? compressed_on(3, plain, options) : compress(plain, {.spec = options.spec});
  // The first literals follow a few counts and one copy.
  const Text forged = with_payload(archive, flipped(payload_of(archive), 500));
  CHECK_THROWS_WITH(decoded_on(3, forged), Catch::Contains("does not match its checksum"));
  CHECK_THROWS_WITH(decompressed_on(2, forged), Catch::Contains("does not match its checksum"));
}

TEST_CASE("recovery data after the payload repairs damage in any group", "[cluster]") {
  const auto [share, size] = GENERATE(table<unsigned, size_t>({{50, 560000}, {1000, 150000}}));
  const Text block = random_text(size, 1);
  const Text archive = written_by(3, [&, thousandths = share](SharedFile& out, Team& team) {
    // With two stripes, a group has at most 1 MB. Correcting does not look into the blocks.
    cluster::SharedMember member(out, {.spec = "zstd@1", .recovery = thousandths}, team, 2);
    std::vector<EncodedBlock> blocks(1);
    blocks[0].plain_size = 1;
    blocks[0].bytes.write(block);
    for (int round = 0; round < 2; ++round) member.write(blocks);
    member.finish(0);
  });
  CAPTURE(share);
  CHECK(archive.size() < 6 * size * (1000 + share + 6) / 1000);
  CHECK(archive.size() > 6 * size * (1000 + share - 5) / 1000);
  MemorySource file(archive);
  const auto is_repaired = [&](const Text& damaged) {
    MemorySource given(damaged);
    container::CorrectedArchive corrected(given, rank_context);
    Text found(corrected.size());
    corrected.read_at(0, found);
    return found == archive;
  };
  CHECK(container::read_members(file, unlimited).size() == 1);
  for (size_t at = 0; at + 20000 < archive.size(); at += archive.size() / 5) {
    CAPTURE(at);
    CHECK(is_repaired(replaced(archive, at, 20000, Text(20000))));
    CHECK(is_repaired(replaced(archive, at + 5000, 3000, {})));
    CHECK(is_repaired(replaced(archive, at + 5000, 0, Text(3000))));
  }
  CHECK(is_repaired(part_of(archive, 0, archive.size() - 10000)));
}

TEST_CASE("a frozen archive with the summed hash decodes, and info names that hash", "[cluster][frozen]") {
  const std::string path = source_path("test/frozen/format-2/summed-hash.rfn");
  Text archive;
  VectorSink out(archive);
  copy_all(*open_source(path), out);
  const Text content = decompress(archive);
  REQUIRE(content.size() == 2500000);
  CHECK((decoded_on(2, archive) == content));
  uint64_t sum = 0;
  for (size_t piece = 0; piece < 3; ++piece)
    sum += hash64(part_of(content, piece * MiB, (piece + 1) * MiB), piece);
  MemorySource file(archive);
  CHECK(inspect(file).at(0).content_hash == sum);

  const Scratch scratch;
  CHECK_THAT(scratch.run({"info", path}).out, Catch::Contains("sum over pieces") && !Catch::Contains("XXH3"));
  CHECK_THAT(scratch.run({"info", "--json", path}).out, Catch::Contains("\"content_xxh3\": null"));
}

}  // namespace refrain::test
