#include <catch2/catch.hpp>
#include <random>

#include "io/streams.hpp"
#include "support/genomes.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

using Untidy = std::function<Text(size_t number, Text bases)>;

Text collection(const Untidy& record) {
  static const std::vector<Text> genomes = strains(300000, 4, 1);
  Text file;
  for (size_t i = 0; i < genomes.size(); ++i) file = std::move(file) + record(i, genomes[i]);
  return file;
}

Text tidy_record(size_t number, const Text& bases) {
  return fasta_record("strain " + std::to_string(number), bases);
}

// Applies `change` to `length` bases out of every `step`.
Untidy in_stretches(size_t step, size_t length, const std::function<int(uint8_t)>& change) {
  return [=](size_t number, Text bases) {
    for (size_t i = 0; i < bases.size(); ++i) {
      if ((i + (777 * number)) % step < length) bases[i] = static_cast<uint8_t>(change(bases[i]));
    }
    return tidy_record(number, bases);
  };
}

Text in_short_records(size_t number, const Text& bases) {
  Text records;
  for (size_t start = 0; start < bases.size(); start += 1000) {
    const Bytes part = Bytes(bases).subspan(start, 1000);
    records =
        std::move(records) + fasta_record("s" + std::to_string(number) + "_" + std::to_string(start / 1000),
                                          Text(part.begin(), part.end()));
  }
  return records;
}

}  // namespace

TEST_CASE("relatives on either strand cost little, and new bases two bits, on every level", "[fasta]") {
  const Text file = collection(tidy_record);
  const int level = GENERATE(range(min_level, max_level + 1));
  INFO("level " << level);
  Text archive;
  PipeSource in(file);
  VectorSink out(archive);
  compress(in, out, {.level = level});
  CHECK(archive.size() < (300000 / 4) + 11000);
  CHECK((decompress(archive) == file));
}

TEST_CASE("untidy FASTA comes back exactly, at nearly the size of the tidy", "[fasta]") {
  const auto lower = [](uint8_t base) { return base | 0x20; };
  const auto [name, record] = GENERATE_COPY(table<std::string, Untidy>({
      {"CRLF", [](size_t /*n*/, const Text& bases) { return fasta_record("s", bases, 70, "\r\n"); }},
      {"byte-order mark",
       [](size_t n, const Text& bases) { return text("\xEF\xBB\xBF") + tidy_record(n, bases); }},
      {"mixed widths",
       [](size_t n, const Text& bases) { return fasta_record("s", bases, n == 0 ? 1000000 : 20 * n); }},
      {"blank lines", [](size_t /*n*/, const Text& bases) { return fasta_record("s", bases, 70, "\n\n"); }},
      {"no last newline",
       [](size_t n, const Text& bases) { return tidy_record(n, bases) + text(n == 3 ? "ACGT" : ""); }},
      {"lower case", in_stretches(1, 1, lower)},
      {"soft masking", in_stretches(3001, 300, lower)},
      {"N runs", in_stretches(50001, 500, [](uint8_t /*base*/) { return 'N'; })},
      {"IUPAC codes",
       in_stretches(2003, 1, [](uint8_t base) { return base == 'A' || base == 'G' ? 'R' : 'Y'; })},
      {"short records", in_short_records},
  }));
  static const size_t tidy_size = compress(collection(tidy_record)).size();
  INFO(name);
  const Text file = collection(record);
  const Text archive = compress(file);
  CHECK(archive.size() <= tidy_size * 105 / 100);
  CHECK((decompress(archive) == file));
}

TEST_CASE("fasta and acgt restore any mix of the bytes that they treat specially", "[fasta]") {
  std::mt19937_64 random(3);
  const std::vector<Text> pieces = {text("\n"),         text("\r\n"), text("\r"), text(">"), text("N"),
                                    text("nnnnnnnnnn"), text("acgt"), text("Y"),  Text{0},   text("-*[{")};
  for (int round = 0; round < 200; ++round) {
    Text plain;
    for (size_t count = random() % 60; count > 0; --count) {
      plain = std::move(plain) + pieces[random() % pieces.size()] +
              random_bases(random() % 3 == 0 ? 0 : random() % 120, random());
    }
    REQUIRE(round_trips(plain, {.spec = "fasta(block=1K)"}));
    REQUIRE(round_trips(plain, {.spec = "acgt(block=1K)"}));
  }
}

TEST_CASE("a genome is matched against a reference with another layout and strand", "[fasta]") {
  const std::vector<Text> genomes = strains(200000, 2, 4);
  const Text old = fasta_record("old", genomes[0], 60, "\r\n");
  const Text file = fasta_record("new", genomes[1], 80);
  MemorySource reference(old);
  const Text archive = compress(file, {.reference = &reference});
  CHECK(archive.size() < 4000);
  CHECK((decompress(archive, {.reference = &reference}) == file));
}

}  // namespace refrain::test
