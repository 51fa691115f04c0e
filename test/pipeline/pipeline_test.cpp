#include <atomic>
#include <catch2/catch.hpp>
#include <numeric>

#include "archive/redecoded.hpp"
#include "io/streams.hpp"
#include "runtime/chain.hpp"
#include "runtime/parallel.hpp"
#include "support/calls.hpp"

namespace refrain::test {

TEST_CASE("a chain passes all bytes, and with one thread its filters take turns", "[pipeline]") {
  const unsigned threads = GENERATE(1U, 3U);
  const Text plain = random_text(3 * MiB, 1);
  std::atomic<int> working = 0;
  std::atomic<bool> overlapped = false;
  const Filter add_one = [&](Source& in, Sink& out) {
    for_each_piece(in, 100000, [&](Bytes piece) {
      if (++working > 1) overlapped = true;
      Text changed(piece.begin(), piece.end());
      for (uint8_t& byte : changed) ++byte;
      --working;
      out.write(changed);
    });
  };
  Text result;
  MemorySource in(plain);
  VectorSink out(result);
  with_threads({.threads = threads}, [&] { run_chain(std::vector(3, add_one), in, out); });
  for (uint8_t& byte : result) byte = static_cast<uint8_t>(byte - 3);
  CHECK((result == plain));
  if (threads == 1) CHECK_FALSE(overlapped);
}

TEST_CASE("a failure anywhere in a chain stops it and is the one reported", "[pipeline]") {
  const unsigned threads = GENERATE(1U, 3U);
  std::vector<Filter> filters(3, copy_all);
  filters[GENERATE(0U, 1U, 2U)] = [](Source& /*in*/, Sink& /*out*/) {
    throw Error(ErrorCode::io, "the cause");
  };
  const Text plain(4 * MiB);
  MemorySource in(plain);
  NullSink out;
  CHECK(message_of([&] { with_threads({.threads = threads}, [&] { run_chain(filters, in, out); }); }) ==
        "the cause");
}

TEST_CASE("ordered jobs keep their order and their memory limit", "[pipeline]") {
  const Context context{.threads = 4, .memory = 30};
  std::vector<int> results;
  size_t most_in_flight = 0;
  with_threads(context, [&] {
    const auto keep = [&](int result) { results.push_back(result); };
    OrderedJobs<int> jobs(context);
    for (int i = 0; i < 100; ++i) {
      while (!jobs.has_room(10)) keep(jobs.take());
      jobs.submit(10, [i] { return i; });
      most_in_flight = std::max(most_in_flight, static_cast<size_t>(i) + 1 - results.size());
    }
    jobs.drain(keep);
  });
  std::vector<int> expected(100);
  std::iota(expected.begin(), expected.end(), 0);
  CHECK(results == expected);
  CHECK(most_in_flight == 3);
}

TEST_CASE("stages combine in pipelines and as arguments, at every block boundary", "[pipeline]") {
  const std::string spec =
      GENERATE("zstd(block=1K)", "lzma(0,block=1K):noop:zstd(block=2K)",
               "longrange(x86:zstd(block=1K):lzma(0),block=2K)", "fasta(block=1K):pick(block=1K)");
  for (const size_t size : {1023U, 1024U, 1025U, 2047U, 2048U, 2049U, 40000U}) {
    INFO(spec << " on " << size);
    CHECK(round_trips(wordy_text(size, size), {.spec = spec, .threads = 2}));
  }
}

TEST_CASE("work that cannot fit is refused before anything is read", "[pipeline]") {
  struct Huge final : Source {
    size_t read(MutableBytes /*out*/) override { throw std::logic_error("it was read"); }
    [[nodiscard]] std::optional<uint64_t> size_hint() const override { return 8 * GiB; }
  } in;
  NullSink out;
  const auto attempt = [&] { compress(in, out, {.spec = "lzma(block=1G)", .memory = 256 * MiB}); };
  CHECK(error_of(attempt) == ErrorCode::memory_limit);
  CHECK_THAT(message_of(attempt), Catch::Contains("GiB of memory") && Catch::Contains("smaller block"));
}

TEST_CASE("many reads of a stream that cannot seek decode it only a few times", "[pipeline]") {
  const Text plain = random_text(8 * MiB, 2);
  uint64_t decoded = 0;
  Redecoded ranges(plain.size(), [&](Extent range, Sink& out) {
    decoded += range.end();
    out.write(Bytes(plain).subspan(range.offset, range.size));
  });
  Text result(plain.size());
  for (size_t offset = 0; offset < plain.size(); offset += 32 * KiB)
    ranges.read_at(offset, MutableBytes(result).subspan(offset, 32 * KiB));
  CHECK((result == plain));
  CHECK(decoded <= 3 * plain.size());
}

}  // namespace refrain::test
