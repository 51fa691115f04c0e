#include <catch2/catch.hpp>

#include "core/pipeline.hpp"
#include "core/resolve.hpp"
#include "io/streams.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

// Knows its size like a file, but cannot be read again.
class SizedPipe final : public Source {
 public:
  explicit SizedPipe(Bytes bytes) : bytes_(bytes) {}

  size_t read(MutableBytes out) override { return bytes_.read(out); }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return bytes_.size(); }

 private:
  MemorySource bytes_;
};

// The least memory in which the spec is not refused at once.
uint64_t least_for(const Spec& spec, uint64_t size) {
  uint64_t refused = 0;
  uint64_t accepted = 4 * GiB;
  while (accepted - refused > KiB) {
    const uint64_t memory = (refused + accepted) / 2;
    const auto error = error_of([&] { Pipeline(spec, Direction::encode, {.memory = memory}, size); });
    (error ? refused : accepted) = memory;
  }
  return accepted;
}

// Empty if it does not fit. Unlike compress(), it keeps the threads for a small input.
Text encoded_by(const Spec& spec, Source&& in, const Context& context) {
  Text encoded;
  VectorSink out(encoded);
  const auto error =
      error_of([&] { Pipeline(spec, Direction::encode, context, in.size_hint().value_or(0)).run(in, out); });
  if (!error) return encoded;
  REQUIRE(error == ErrorCode::memory_limit);
  return {};
}

// Short repeats from all over its first half, of which each size of table finds another number.
Text scattered_repeats() {
  Text plain = random_text(100000, 1, 64);
  for (size_t i = 0; i < 2000; ++i) {
    const size_t source = i * 7919 % 99000;
    for (size_t j = 0; j < 12; ++j) plain.push_back(uint8_t{plain[source + j]});
  }
  return plain;
}

}  // namespace

TEST_CASE("under any memory limit, threads and the kind of input leave no trace", "[pipeline]") {
  const auto dense = [](const std::string& more) {
    return "longrange(noop,sample=1,relax=1,window=8,min_copy=8,table=1M" + more + ")";
  };
  const std::string text =
      GENERATE_REF(dense(""), "x86:" + dense(""), dense("") + ":zstd(1)", dense("") + ":lzma(0)",
                   "pick(" + dense(",block=128K") + "," + dense(",block=128K") + ",120K)",
                   "x86:acgt(rest=" + dense(",block=128K") + ",block=1M)",
                   "longrange(" + dense(",block=128K") + ",block=128K,min_copy=1000,table=256K)");
  const Spec spec = resolve(text);
  const Text plain = scattered_repeats();
  const uint64_t least = least_for(spec, plain.size());
  const Text with_full_table = encoded_by(spec, MemorySource(plain), {});
  size_t cut = 0;
  size_t piped = 0;
  for (const uint64_t spare : {0U, 1U, 2U, 6U, 10U, 16U, 32U, 64U, 128U}) {
    INFO(text << " with " << spare << " MiB to spare");
    const uint64_t memory = least + (spare * MiB);
    const Text expected = encoded_by(spec, MemorySource(plain), {.threads = 1, .memory = memory});
    REQUIRE(!expected.empty());
    cut += expected != with_full_table ? 1U : 0U;
    CHECK((encoded_by(spec, SizedPipe(plain), {.threads = 8, .memory = memory}) == expected));
    // Without the size, a stage may get too little.
    if (const Text other = encoded_by(spec, PipeSource(plain), {.threads = 2, .memory = memory});
        !other.empty()) {
      CHECK((other == expected));
      ++piped;
    }
  }
  INFO(text);
  CHECK(cut > 0);
  CHECK(piped > 0);
}

TEST_CASE("a file that is too tight for a pipe's shares gets the pipe's bytes, or else still fits",
          "[pipeline]") {
  // The estimate for the last stage is for all of the input, of which longrange may leave little.
  const Spec spec = resolve("longrange(noop,block=1K,sample=1,relax=1,window=8,min_copy=8):zstd(1,block=4M)");
  const bool shrinks = GENERATE(true, false);
  const Text plain = scattered_repeats() + (shrinks ? Text(4 * MiB, 0) : random_text(4 * MiB, 2));
  const Context context{.memory = least_for(spec, plain.size())};
  const auto stages = make_stages(spec, Direction::encode);
  REQUIRE(!share_memory(stages, Direction::encode, context, plain.size()).preferred.empty());

  const Text from_file = encoded_by(spec, MemorySource(plain), context);
  CHECK(!from_file.empty());
  CHECK((encoded_by(spec, PipeSource(plain), context) == (shrinks ? from_file : Text())));
}

}  // namespace refrain::test
