#include <catch2/catch.hpp>

#include "analysis/saved_index/saved_index.hpp"
#include "io/bit_writer.hpp"
#include "support/brute_indexes.hpp"
#include "support/harness.hpp"
#include "support/index_files.hpp"
#include "support/run_texts.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

Numbers occurrences_by_brute_force(Bytes plain, Bytes pattern) {
  Numbers positions;
  for (size_t i = 0; i <= plain.size(); ++i) {
    if (text_of(plain).substr(i).starts_with(text_of(pattern))) positions.push_back(i);
  }
  return positions;
}

void check_against_text(const RunLengthIndex& index, const Text& plain) {
  Numbers sa(plain.size() + 1);
  std::iota(sa.begin(), sa.end(), 0);
  std::ranges::sort(sa, {}, [&](size_t position) { return text_of(plain).substr(position); });
  REQUIRE(index.text_size() == plain.size());
  size_t faults = 0;
  uint64_t runs = 0;
  for (size_t row = 0; row < sa.size(); ++row) {
    faults += index.sa(row) != sa[row] || index.bwt(row) != symbol_before(plain, sa[row]) ||
              sa[index.lf(row)] != (sa[row] + plain.size()) % sa.size() || index.psi(index.lf(row)) != row;
    runs += row == 0 || index.bwt(row) != index.bwt(row - 1);
  }
  CHECK((faults == 0 && index.runs() == runs));

  std::mt19937_64 random(1);
  std::vector<Text> patterns{{}, {0}, {255}, plain, plain + Text{1}};
  for (int i = 0; i < 12 && !plain.empty(); ++i) {
    const Bytes rest = Bytes(plain).subspan(random() % plain.size());
    const Bytes part = rest.first(std::min(rest.size(), 1 + (random() % 12)));
    patterns.emplace_back(part.begin(), part.end());
    if (i % 4 == 0) patterns.back().front() ^= 1;
  }
  for (const Text& pattern : patterns) {
    const Numbers expected = occurrences_by_brute_force(plain, pattern);
    const auto [begin, end] = index.find(pattern);
    const Numbers in_rows(sa.begin() + static_cast<ptrdiff_t>(begin),
                          sa.begin() + static_cast<ptrdiff_t>(end));
    faults += index.count(pattern) != expected.size() || index.locate(pattern) != expected ||
              !std::ranges::is_permutation(in_rows, expected);
  }
  CHECK(faults == 0);
}

// The index of n times the letter a, written from docs/formats/index.md alone.
Text index_file_of_run(uint64_t n) {
  struct Entry {
    std::optional<uint8_t> symbol;
    uint64_t length = 0, position = 0;
  };
  const auto list_of = [&](std::initializer_list<Entry> entries) {
    Text list;
    VectorSink sink(list);
    BitWriter bits(sink);
    for (const auto& [symbol, length, position] : entries) {
      if (symbol) bits.write(*symbol, 8);
      const unsigned exponent = width_of(length) - 1;
      bits.write(exponent, 6);
      bits.write(low_bits(length, exponent), exponent);
      bits.write(position, width_of(n));
    }
    bits.finish();
    return list;
  };
  const Text pieces = list_of({{'a', n, 1}, {0, 1, 0}});
  const Text shifts = list_of({{{}, n, 1}, {{}, 1, 0}});
  Text header = Text{0x89, 'R', 'F', 'I', 1} + Text(51, 0);
  for (size_t offset = 0; const uint64_t field : Numbers{n, 2, 2, pieces.size(), shifts.size()}) {
    store(header, offset += 8, field);
  }
  return with_index_checksums(header + pieces + shifts + Text(8, 0));
}

}  // namespace

TEST_CASE("an index agrees with brute force, as built and as loaded", "[saved-index]") {
  std::vector<NamedText> texts = texts_with_runs(200);
  texts.push_back({"runs that are cut", random_text(200, 1, 4) + periodic_text(900, 3) + Text(600, 1)});
  for (const auto& [name, plain] : texts) {
    INFO(name);
    const RunLengthIndex built = RunLengthIndex::build(plain);
    const Text file = file_of(built);
    CHECK(file.size() <= 64 + (20 * built.runs()));
    check_against_text(built, plain);
    check_against_text(index_in(file, {.threads = 2}), plain);
    Text wide_file;
    VectorSink sink(wide_file);
    write_index_file(SavedIndex<uint64_t>::build(plain, {}), sink);
    CHECK((wide_file == file));
  }
}

TEST_CASE("an index is built and searched in the memory that finding the runs takes", "[saved-index]") {
  const Text plain = periodic_text(600'000, 1000);
  const Context tight{.memory = BwtRunFinder::tuned_to(plain, {})->memory() + MiB};
  const RunLengthIndex index = RunLengthIndex::build(plain, tight);
  // The first is sorted by comparison, and the second through a bit vector.
  for (const Bytes pattern : {Bytes(plain).first(300'000), Bytes(plain).first(1)}) {
    Numbers found;
    const auto keep = [&](std::span<const uint64_t> batch) {
      found.insert(found.end(), batch.begin(), batch.end());
    };
    index.locate(pattern, keep, {.memory = plain.size() / 7});
    CHECK((found.size() >= 301 && found.size() == index.count(pattern) && std::ranges::is_sorted(found)));
    CHECK(std::ranges::all_of(
        found, [&](size_t i) { return plain[i] == plain[0] && i + pattern.size() <= plain.size(); }));
  }
  CHECK(error_of([&] { static_cast<void>(index.locate({}, {.memory = MiB})); }) == ErrorCode::memory_limit);
  CHECK(error_of([&] { RunLengthIndex::build(random_text(100'000, 1), {.memory = 2 * MiB}); }) ==
        ErrorCode::memory_limit);
  CHECK(error_of([&] { index_in(file_of(index), {.memory = 10 * KiB}); }) == ErrorCode::memory_limit);
  CHECK(error_of([&] { static_cast<void>(index.lf(plain.size() + 1)); }) == ErrorCode::misuse);
}

TEST_CASE("the file is what its description says, also past 32 bits", "[saved-index]") {
  CHECK(file_of(RunLengthIndex::build(Text(1000, 'a'))) == index_file_of_run(1000));
  const uint64_t n = uint64_t{1} << 50;
  const RunLengthIndex huge = index_in(index_file_of_run(n));
  CHECK(huge.count(text("aaa")) == n - 2);
  CHECK((huge.sa(n - 5) == 5 && huge.lf(n - 5) == n - 4 && huge.psi(0) == n));
  CHECK(error_of([&] { huge.locate(text("a"), [](std::span<const uint64_t>) {}); }) ==
        ErrorCode::memory_limit);
}

TEST_CASE("the frozen index of version 1 opens", "[saved-index][frozen]") {
  Buffer sample;
  copy_all(*open_source(source_path("test/frozen/sample.text")), sample);
  const Text plain = Text(sample.bytes().begin(), sample.bytes().end()) + Text(500, 0);
  check_against_text(RunLengthIndex::load(*open_source(source_path("test/frozen/index/version-1.rfi"))),
                     plain);
}

TEST_CASE("a damaged index is refused, and a forged one does no harm", "[saved-index]") {
  const Text file = file_of(RunLengthIndex::build(text("abracadabra") + Text(70, 'a')));
  const auto error_in = [](const Text& bytes) { return error_of([&] { index_in(bytes); }); };
  size_t faults = 0;
  for (size_t i = 0; i < file.size(); ++i) {
    const ErrorCode expected = i < 4 ? ErrorCode::not_an_archive : ErrorCode::corrupt;
    faults += error_in(Text(file.begin(), file.begin() + static_cast<ptrdiff_t>(i))) != expected;
    for (unsigned bit = 0; bit < 8; ++bit) {
      Text changed = file;
      changed[i] ^= static_cast<uint8_t>(1U << bit);
      faults += error_in(changed) != expected;
      const auto error =
          error_of([&] { faults += !exercise_index(index_in(with_index_checksums(changed))); });
      faults += error == ErrorCode::misuse || (i / 4 == 1 && error != ErrorCode::unsupported);
    }
  }
  CHECK(faults == 0);
  CHECK(error_in(file + Text{0}) == ErrorCode::corrupt);
}

}  // namespace refrain::test
