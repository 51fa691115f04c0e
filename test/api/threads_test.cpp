// What the API promises about threads, to callers and to stages.
#include <atomic>
#include <catch2/catch.hpp>
#include <thread>

#include "io/spool.hpp"
#include "runtime/job.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

// Notices when it is entered by two threads at once.
class SolitarySource final : public Source, public Sink, public RandomSource {
 public:
  size_t read(MutableBytes /*out*/) override { return 0; }
  void write(Bytes /*bytes*/) override {}
  RandomSource* replay() override { return this; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return 0; }
  [[nodiscard]] uint64_t size() const override { return 1; }
  void read_at(uint64_t /*offset*/, MutableBytes /*out*/) override {
    if (++inside_ > 1) was_shared = true;
    std::this_thread::sleep_for(std::chrono::microseconds(100));
    --inside_;
  }

  std::atomic<bool> was_shared = false;

 private:
  std::atomic<int> inside_ = 0;
};

}  // namespace

TEST_CASE("a caller's source is read by one thread at a time, in all its roles", "[threads]") {
  Job job({});
  SolitarySource source;
  WatchedSource in(source, job);
  WatchedSink out(source, job);
  {
    std::vector<std::jthread> threads;
    for (RandomSource* const shared : {in.replay(), in.replay(), out.replay()}) {
      threads.emplace_back([shared] {
        uint8_t byte = 0;
        for (int i = 0; i < 20; ++i) shared->read_at(0, {&byte, 1});
      });
    }
  }
  CHECK_FALSE(source.was_shared);
}

TEST_CASE("the library's own sources are read without a lock", "[threads]") {
  Job job({});
  Spool spool(0);
  MemorySource memory({});
  FileSource file(File::temporary());
  for (RandomSource* const source : std::initializer_list<RandomSource*>{&spool, &memory, &file})
    CHECK(&job.for_all_threads(*source) == source);
}

TEST_CASE("threads that share a reader get the right bytes", "[threads]") {
  const Text plain = versioned_text(300000, 4, 1);
  const Text archive = compress(plain, {.spec = GENERATE("longrange(block=16K)", "zstd(1,16K)")});
  MemorySource file(archive);
  const Reader reader(file, {.threads = 1, .memory = GENERATE(48 * MiB, 4 * GiB)});
  std::atomic<size_t> right = 0;
  const auto read_all = [&] {
    Text range(10000);
    for (size_t offset = 0; offset < plain.size(); offset += range.size()) {
      const size_t size = reader.read(offset, range);
      if (std::ranges::equal(Bytes(range).first(size), Bytes(plain).subspan(offset, size))) right += size;
    }
  };
  {
    const std::array threads{std::jthread(read_all), std::jthread(read_all), std::jthread(read_all)};
  }
  CHECK(right == 3 * plain.size());
}

}  // namespace refrain::test
