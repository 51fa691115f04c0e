#include "api/remainder.hpp"

#include <catch2/catch.hpp>

#include "io/spool.hpp"
#include "io/streams.hpp"
#include "support/harness.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

class CallersSource final : public Source {
 public:
  explicit CallersSource(Bytes bytes) : bytes_(bytes) {}

  size_t read(MutableBytes out) override { return bytes_.read(out); }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return bytes_.size(); }
  RandomSource* replay() override { return &bytes_; }

 private:
  MemorySource bytes_;
};

// The size of its replay is that of its storage.
class PreallocatedSink final : public Sink {
 public:
  explicit PreallocatedSink(size_t size) : storage_(size) {}

  void write(Bytes bytes) override { rest_.write(bytes); }
  RandomSource* replay() override { return &whole_; }

 private:
  Text storage_;
  FixedSink rest_{storage_};
  MemorySource whole_{storage_};
};

// A source of each kind, from which `used` bytes have been read. The library's own come first.
std::vector<std::unique_ptr<Source>> used_sources(const Scratch& scratch, const Text& whole, size_t used) {
  scratch.write("whole", whole);
  std::vector<std::unique_ptr<Source>> sources;
  sources.push_back(open_source(scratch.path("whole")));
  sources.push_back(std::make_unique<MemorySource>(whole));
  sources.push_back(std::make_unique<CallersSource>(whole));
  Text skipped(used);
  for (const auto& source : sources) source->fill(skipped);
  return sources;
}

// Its end repeats its start from further back than these options keep in memory.
const Options forgetful{.spec = "longrange(noop,block=256K)", .threads = 1, .memory = 42 * MiB};
Text far_repeat() { return periodic_text(10 * MiB, 9 * MiB); }

}  // namespace

TEST_CASE_METHOD(Scratch, "the rest of a partly read source is compressed", "[remainder]") {
  const Text plain = far_repeat();
  const Text whole = text("a header") + plain;
  for (const auto& source : used_sources(*this, whole, 8)) {
    Buffer archive;
    compress(*source, archive, forgetful);
    CHECK(archive.size() < plain.size() - (MiB / 2));
    CHECK((decompress(archive.bytes()) == plain));
  }
}

TEST_CASE_METHOD(Scratch, "the rest of a partly read source is decoded and described", "[remainder]") {
  const Text plain = wordy_text(5000, 1);
  const Text archive = compress(plain);
  const Text before = GENERATE_REF(compress(text("other"), {.spec = "lzw"}), archive, text("a header"));
  const Text whole = before + archive;
  for (const auto& source : used_sources(*this, whole, before.size())) {
    Text decoded;
    VectorSink out(decoded);
    decompress(*source, out);
    CHECK((decoded == plain));
  }
  for (const auto& source : used_sources(*this, whole, before.size())) {
    const ArchiveDescription description = describe(*source);
    CHECK((description.members.size() == 1 && description.damage.empty()));
  }
}

TEST_CASE_METHOD(Scratch, "the library's sources may stand at a later copy of their start", "[remainder]") {
  const Text whole = Text(2 * MiB) + text("the end");
  const auto sources = used_sources(*this, whole, 100);
  for (const auto& source : std::span(sources).first(2)) {
    RemainingSource remaining(*source);
    REQUIRE(remaining.size_hint() == whole.size() - 100);
    Text replayed(remaining.replay()->size());
    remaining.replay()->read_at(0, replayed);
    CHECK(std::ranges::equal(replayed, Bytes(whole).subspan(100)));
  }
}

TEST_CASE("a source that was not read keeps its replay and its size", "[remainder]") {
  const Text plain = random_text(GENERATE(size_t{0}, size_t{100}, MiB - 1, MiB, MiB + 1), 1);
  CallersSource source(plain);
  RemainingSource remaining(source);
  CHECK((remaining.replay() == source.replay() && remaining.size_hint() == plain.size()));
  Text found;
  VectorSink out(found);
  copy_all(remaining, out);
  CHECK((found == plain));
}

TEST_CASE("decoding copies from the right place of a sink that was not empty", "[remainder]") {
  const Text plain = far_repeat();
  const Text archive = compress(plain, forgetful);
  Spool used(unlimited);
  used.write(text("a header"));
  PreallocatedSink preallocated(plain.size());
  for (Sink* const out : std::array<Sink*, 2>{&used, &preallocated}) {
    PipeSource in(archive, MiB);
    decompress(in, *out, forgetful);
    Text end(MiB);
    out->replay()->read_at(out->replay()->size() - MiB, end);
    CHECK(std::ranges::equal(end, Bytes(plain).last(MiB)));
  }
}

}  // namespace refrain::test
