#include <catch2/catch.hpp>
#include <random>

#include "io/streams.hpp"
#include "longrange/decode/old_data.hpp"

#include "support/calls.hpp"

namespace refrain::test {
namespace {

// With the literals stored, the size of an archive shows what the matcher found.
constexpr auto bare = "longrange(noop)";
// So little that the ring has its smallest size.
constexpr uint64_t tight_memory = 42 * MiB;

Text through_pipe(void (*convert)(Source&, Sink&, const Options&), const Text& input,
                  const Options& options) {
  Text output;
  PipeSource in(input, 100000);
  VectorSink out(output);
  convert(in, out, options);
  return output;
}

}  // namespace

TEST_CASE("longrange finds edited copies, runs and periods", "[longrange]") {
  CHECK(compress(versioned_text(100000, 30, 1), {.spec = bare}).size() < 103000);
  for (const size_t period : {1U, 2U, 7U, 100U, 255U, 5000U}) {
    INFO("period " << period);
    const Text plain = periodic_text(3 * MiB, period, period);
    const Text archive = compress(plain, {.spec = bare});
    CHECK(archive.size() < period + 2000);
    CHECK((decompress(archive) == plain));
  }
  CHECK(compress(fibonacci_text(3 * MiB)).size() < 5000);
  CHECK(compress(thue_morse_text(3 * MiB)).size() < 5000);
}

TEST_CASE("a copy is found whole around every chunk boundary", "[longrange]") {
  const Text noise = random_text(MiB + 1, 1);
  for (const size_t size : {MiB / 2, MiB - 1, MiB, MiB + 1}) {
    const Text half(noise.begin(), noise.begin() + static_cast<std::ptrdiff_t>(size));
    const Text archive = compress(half + half, {.spec = bare});
    CHECK(payload_of(archive).size() < size + 100);
    CHECK((decompress(archive) == half + half));
  }
}

TEST_CASE("repeats beyond the ring are found and decoded, from files and from pipes", "[longrange]") {
  const Text noise = random_text(9 * MiB, 2);
  Text edited = noise;
  for (size_t i = 0; i < edited.size(); i += 30011) ++edited[i];
  const Text plain = noise + edited + Text(2 * MiB, 0) + edited;
  const Options options{
      .spec = "longrange(noop,block=256K)", .threads = GENERATE(1U, 2U), .memory = tight_memory};
  const Text archive = compress(plain, options);
  CHECK(archive.size() < noise.size() + 20000);
  CHECK((through_pipe(compress, plain, options) == archive));
  CHECK((decompress(archive, options) == plain));
  CHECK((through_pipe(decompress, archive, options) == plain));
}

TEST_CASE("input that changes behind the matcher is an error, not a bad archive", "[longrange]") {
  const Text noise = random_text(9 * MiB, 3);
  Text plain = noise + noise;
  const auto change_start = [&](const Progress& progress) {
    if (progress.read > 6 * MiB) plain[100000] = static_cast<uint8_t>(noise[100000] + 1);
    return true;
  };
  const Options options{
      .spec = "longrange(noop,block=256K)", .threads = 1, .memory = tight_memory, .progress = change_start};
  CHECK(message_of([&] { compress(plain, options); }) == "the input changed while it was being read");
}

TEST_CASE("a reference is matched, named and checked", "[longrange]") {
  const Text old = random_text(300001, 4);
  Text other = old;
  ++other[5];
  // The end of the reference runs on into the content.
  const Text plain = Text(old.begin() + 1000, old.end()) + old + text("new") + other;
  MemorySource reference(old);
  const Text archive = compress(plain, {.reference = &reference});
  CHECK(archive.size() < 1100);
  CHECK((decompress(archive, {.reference = &reference}) == plain));
  MemorySource source(archive);
  CHECK(inspect(source).at(0).reference.value_or(ReferenceIdentity{}).size == old.size());
  Text range(5000);
  Reader(source, {.reference = &reference}).read(297000, range);
  CHECK(std::ranges::equal(range, Bytes(plain).subspan(297000, 5000)));

  MemorySource changed(other);
  MemorySource shorter(Bytes(old).first(1000));
  for (RandomSource* const wrong : std::vector<RandomSource*>{nullptr, &changed, &shorter}) {
    MemorySource in(archive);
    Buffer out;
    CHECK(error_of([&] { decompress(in, out, {.reference = wrong}); }) == ErrorCode::reference);
    CHECK(out.empty());
  }
  CHECK(error_of([&] { compress(plain, {.spec = "zstd", .reference = &reference}); }) == ErrorCode::misuse);
}

TEST_CASE("the spool of old chunks takes only what is new, and reads back everything", "[longrange]") {
  constexpr uint32_t chunk_size = longrange::chunk_size;
  longrange::OldData spool;
  std::mt19937_64 random(5);
  Text all = random_text(chunk_size, 5);
  spool.append(all, {}, {});
  for (size_t number = 1; number < 20; ++number) {
    Text chunk = random_text(chunk_size, number);
    std::vector<longrange::Repeat> repeats;
    for (uint32_t start = 0; start < chunk_size; start += chunk_size / 4) {
      const auto gap = static_cast<uint32_t>(random() % 3 * 100);
      const uint32_t length = (chunk_size / 4) - gap;
      const uint64_t source =
          all.size() - length - (random() % std::min<size_t>(all.size() - length, 2 * chunk_size));
      repeats.push_back({.start = start + gap, .length = length, .source = source});
      copy_bytes(Bytes(all).subspan(source, length), MutableBytes(chunk).subspan(start + gap));
    }
    spool.append(chunk, {}, repeats);
    all = std::move(all) + chunk;
  }
  CHECK(spool.spooled_size() < all.size() / 4);
  for (int round = 0; round < 20; ++round) {
    Text range(random() % (2 * chunk_size));
    const size_t offset = random() % (all.size() - range.size() + 1);
    longrange::OldData::Reader(spool).read_at(offset, range);
    REQUIRE(std::ranges::equal(range, Bytes(all).subspan(offset, range.size())));
  }
}

}  // namespace refrain::test
