#include <catch2/catch.hpp>
#include <random>

#include "io/streams.hpp"
#include "longrange/format/chunk_filter.hpp"
#include "support/calls.hpp"
#include "support/genomes.hpp"

namespace refrain::test {
namespace {

constexpr auto quick_with_filters = "longrange(sift(zstd(1),zstd(2)),filters=all";

// Calls to a few functions, which look alike only once their addresses are absolute.
Text machine_code(size_t size, uint64_t seed) {
  std::mt19937_64 random(seed);
  Text code = text("\177ELF") + Text(60, 0);
  code[4] = 2;
  code[18] = 62;
  store(code, 40, uint64_t{size});
  while (code.size() < size) {
    code.insert(code.end(), {0x48, 0x01, static_cast<uint8_t>(random() % 8), 0xE8, 0, 0, 0, 0});
    store(code, code.size() - 4, static_cast<uint32_t>((random() % 16 * 1000) - code.size()));
  }
  return code;
}

Text genomes_in_fasta(size_t size, size_t count, uint64_t seed) {
  Text file;
  for (const Text& bases : strains(size, count, seed)) file = std::move(file) + fasta_record("strain", bases);
  return file;
}

// Rows that differ in a few bases and gaps.
Text alignment(size_t columns, size_t rows, uint8_t gap) {
  std::mt19937_64 random(1);
  Text row = random_bases(columns, 1);
  Text file;
  for (size_t i = 0; i < rows; ++i) {
    for (size_t edit = 0; edit < columns / 200; ++edit)
      row[random() % columns] = random_bases(1, random())[0];
    for (size_t edit = 0; edit < columns / 2000; ++edit)
      std::ranges::fill(std::span(row).subspan(random() % (columns - 10), 1 + (random() % 9)), gap);
    file = std::move(file) + fasta_record("row " + std::to_string(i), row);
  }
  return file;
}

size_t size_by(const Text& plain, const Options& options = {}) {
  const Text archive = compress(plain, options);
  REQUIRE((decompress(archive, options) == plain));
  return archive.size();
}

}  // namespace

TEST_CASE("each kind of data gets its model wherever it lies", "[filters]") {
  const Options options{.spec = quick_with_filters + std::string(")")};
  const std::vector<Text> parts{wordy_text(700000, 1), genomes_in_fasta(400000, 3, 2),
                                machine_code(600000, 3), random_text(200000, 4)};
  size_t apart = 0;
  for (const Text& part : parts) apart += size_by(part, options);
  CHECK(size_by(parts[0] + parts[1] + parts[2] + parts[3], options) < apart * 103 / 100);
  CHECK(size_by(parts[3] + parts[2] + parts[1] + parts[0], options) < apart * 103 / 100);
  // Without this, the comparison would also hold if no filter worked at all.
  CHECK(size_by(parts[1], options) < size_by(parts[1], {.spec = "longrange(zstd(1))"}) / 2);
  CHECK(size_by(parts[2], options) < size_by(parts[2], {.spec = "longrange(zstd(2))"}) * 3 / 4);
}

TEST_CASE("copies reach across other kinds of data", "[filters]") {
  const Options options{.spec = quick_with_filters + std::string(")")};
  const Text code = machine_code(300000, 1);
  const std::vector<Text> genomes = strains(300000, 2, 2);
  const Text once = fasta_record("a", genomes[0]) + code + wordy_text(MiB + 123, 3);
  CHECK(size_by(once + code + fasta_record("b", genomes[1], 60), options) < size_by(once, options) + 8000);
}

TEST_CASE("small FASTA files among text files cost about as much as the two kinds apart", "[filters]") {
  Text mixed;
  Text texts;
  Text genomes;
  const Text words = wordy_text(900000, 1);
  for (size_t i = 0; i < 100; ++i) {
    const Text file = fasta_record("g" + std::to_string(i), random_bases(20000, i));
    const Bytes page = Bytes(words).subspan(i * 9000, 9000);
    const Text note = Text(page.begin(), page.end()) + text("\r\n\na\ncat\n----\n");
    mixed = std::move(mixed) + file + note;
    genomes = std::move(genomes) + file;
    texts = std::move(texts) + note;
  }
  CHECK(size_by(mixed) < (size_by(texts) + size_by(genomes)) * 103 / 100);
}

TEST_CASE("RNA costs as much as DNA, and alignments and short records less than as text", "[filters]") {
  const Text dna = genomes_in_fasta(200000, 3, 1);
  Text rna = dna;
  std::ranges::replace(rna, 'T', 'U');
  CHECK(size_by(rna) < size_by(dna) + 50);

  Text records;
  for (size_t i = 0; i < 3000; ++i) {
    const std::string header = "transcript " + std::to_string(i) +
                               " of a gene that has a very long description, which takes most of its record";
    records = std::move(records) + fasta_record(header, random_bases(30 + (i % 20), i));
  }
  for (const Text& file : {alignment(20000, 40, '-'), alignment(2000, 300, '.'), records})
    CHECK(size_by(file) < size_by(file, {.spec = "longrange"}));
}

TEST_CASE("any mix of kinds comes back, whole and in ranges", "[filters]") {
  const uint64_t seed = GENERATE(range(0U, 6U));
  std::mt19937_64 random(seed);
  Text plain;
  while (plain.size() < (2 * MiB) + (seed * 1000)) {
    const size_t size = 1 + (random() % (random() % 2 == 0 ? 3000 : 700000));
    // The second has no line break to spare, and so overflows its chunk.
    switch (seed == 0 ? 1 : random() % 6) {
      case 0: plain = std::move(plain) + genomes_in_fasta(size, 2, random() % 3); break;
      case 1: plain = std::move(plain) + random_bases(size, random() % 3) + text("nRy"); break;
      case 2: plain = std::move(plain) + machine_code(size, random() % 3); break;
      case 3: plain = std::move(plain) + wordy_text(size, random() % 3); break;
      case 4: plain = std::move(plain) + alignment(2000, size / 20000, '-'); break;
      default: plain = std::move(plain) + random_text(size, random() % 3);
    }
  }
  const std::string spec = quick_with_filters + std::string(seed % 2 == 0 ? ",block=64K,span=300K)" : ")");
  const Text archive = compress(plain, {.spec = spec, .threads = 2});
  REQUIRE((decompress(archive) == plain));
  CHECK((compress(plain, {.spec = spec, .threads = 1}) == archive));
  MemorySource source(archive);
  Reader reader(source);
  for (const size_t length : {size_t{1}, size_t{5000}, MiB, 2 * MiB}) {
    for (const size_t offset : {random() % (plain.size() - length + 1), plain.size() - length,
                                std::min(MiB, plain.size() - length), size_t{0}}) {
      Text range(length);
      reader.read(offset, range);
      REQUIRE(std::ranges::equal(range, Bytes(plain).subspan(offset, length)));
    }
  }
}

TEST_CASE("a mixed reference serves each of its kinds", "[filters]") {
  const std::vector<Text> genomes = strains(700000, 2, 1);
  const Text code = machine_code(600000, 2);
  const Text words = random_text(200000, 3);
  const Text old = words + code + fasta_record("old", genomes[0], 60, "\r\n");
  const Text plain = fasta_record("new", genomes[1], 80) + words + code;
  MemorySource reference(old);
  const Options options{.spec = quick_with_filters + std::string(")"), .reference = &reference};
  const Text archive = compress(plain, options);
  CHECK(archive.size() < 14000);
  CHECK((decompress(archive, options) == plain));
  MemorySource source(archive);
  Text range(900000);
  Reader(source, options).read(500000, range);
  CHECK(std::ranges::equal(range, Bytes(plain).subspan(500000, range.size())));
}

TEST_CASE("a filter that does not fit its block or its chunk is refused", "[filters]") {
  using namespace longrange;
  const auto refusal = [](const ChunkFilter& filter, size_t size) {
    return message_of([&] {
      Buffer list;
      write_filters({&filter, 1}, 0, list);
      Text plain(size);
      restore_chunk(read_filters(list.bytes(), 0, 0, size).at(0), Text(size), plain);
    });
  };
  const std::vector<x86::CodeRegion> code{{.begin = 90, .size = 10, .address = 0}};
  CHECK(refusal({.code = code}, 100).empty());
  CHECK(refusal({.code = code}, 99) == "damaged archive: a region of code passes the end of its chunk");
  CHECK(refusal({.position = chunk_size}, 100) ==
        "damaged archive: a filter belongs to a chunk outside its block");
  CHECK(refusal({.fasta_size = 101}, 100) == "damaged archive: the data ends too early");
  CHECK(refusal({.fasta_size = 1, .overflow = {1, 2}}, 100) == "damaged archive: a number is out of range");
}

}  // namespace refrain::test
