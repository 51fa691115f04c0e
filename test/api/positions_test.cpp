
#include <catch2/catch.hpp>

#include "io/spool.hpp"
#include "io/streams.hpp"
#include "support/harness.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

class CallersSource final : public Source {
 public:
  CallersSource(Bytes bytes, bool tells_position) : bytes_(bytes), tells_position_(tells_position) {}

  size_t read(MutableBytes out) override { return bytes_.read(out); }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return bytes_.size(); }
  RandomSource* replay() override { return &bytes_; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override {
    return tells_position_ ? bytes_.replay_position() : std::nullopt;
  }

 private:
  MemorySource bytes_;
  bool tells_position_;
};

// The size of its replay is that of its storage.
class PreallocatedSink final : public Sink {
 public:
  explicit PreallocatedSink(size_t size) : storage_(size) {}

  void write(Bytes bytes) override { rest_.write(bytes); }
  RandomSource* replay() override { return &whole_; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override {
    return storage_.size() - rest_.rest().size();
  }

 private:
  Text storage_;
  FixedSink rest_{storage_};
  MemorySource whole_{storage_};
};

// A source of each kind, from which `used` bytes have been read.
std::vector<std::unique_ptr<Source>> used_sources(const Scratch& scratch, const Text& whole, size_t used) {
  scratch.write("whole", whole);
  std::vector<std::unique_ptr<Source>> sources;
  sources.push_back(open_source(scratch.path("whole")));
  sources.push_back(std::make_unique<MemorySource>(whole));
  for (const bool tells_position : {true, false})
    sources.push_back(std::make_unique<CallersSource>(whole, tells_position));
  Text skipped(used);
  for (const auto& source : sources) source->fill(skipped);
  return sources;
}

// Its end repeats its start from further back than these options keep in memory.
const Options forgetful{.spec = "longrange(noop,block=256K)", .threads = 1, .memory = 42 * MiB};
Text far_repeat() { return periodic_text(10 * MiB, 9 * MiB); }

}  // namespace

TEST_CASE_METHOD(Scratch, "the rest of a partly read source is compressed", "[positions]") {
  const Text plain = far_repeat();
  const Text whole = text("a header") + plain;
  for (const auto& source : used_sources(*this, whole, 8)) {
    Buffer archive;
    compress(*source, archive, forgetful);
    CHECK(archive.size() < plain.size() - (MiB / 2));
    CHECK((decompress(archive.bytes()) == plain));
  }
}

TEST_CASE_METHOD(Scratch, "the rest of a partly read source is decoded and described", "[positions]") {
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

TEST_CASE_METHOD(Scratch, "a source may stand at a later copy of its start", "[positions]") {
  const Text plain = Text(2 * MiB) + far_repeat();
  const Text whole = Text(100) + plain;
  for (const auto& source : used_sources(*this, whole, 100)) {
    Buffer archive;
    compress(*source, archive, forgetful);
    CHECK((decompress(archive.bytes()) == plain));
  }
}

TEST_CASE("a caller's source is a file, whose damage is corrected, if it says where it stands",
          "[positions]") {
  const Text plain = random_text(50000, 1);
  Text whole = text("a header") + compress(plain, {.recovery = 0.2});
  whole[5000] ^= 1;
  const bool tells_position = GENERATE(false, true);
  CallersSource source(whole, tells_position);
  Text header(8);
  source.fill(header);
  Buffer out;
  CHECK((error_of([&] { decompress(source, out); }) == ErrorCode::corrupt) == !tells_position);
  CHECK(std::ranges::equal(out.bytes(), plain) == tells_position);
}

TEST_CASE("decoding copies from the right place of a sink that was not empty", "[positions]") {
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
