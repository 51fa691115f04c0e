#include <catch2/catch.hpp>
#include <random>

#include "io/bytes.hpp"
#include "support/genomes.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

class CountingSource final : public RandomSource {
 public:
  explicit CountingSource(Bytes bytes) : bytes_(bytes) {}

  [[nodiscard]] uint64_t size() const override { return bytes_.size(); }
  void read_at(uint64_t offset, MutableBytes out) override {
    count += out.size();
    bytes_.read_at(offset, out);
  }

  uint64_t count = 0;

 private:
  MemorySource bytes_;
};

// Copies of copies: forwards, overlapping their source, and from the other strand.
Text tangled_bases(size_t size, uint64_t seed) {
  std::mt19937_64 random(seed);
  Text bases = random_bases(100, seed);
  while (bases.size() < size) {
    const size_t length = 1 + (random() % 500);
    const size_t distance = 1 + (random() % (random() % 2 == 0 ? 40 : bases.size()));
    if (random() % 3 == 0) {
      const Bytes part = Bytes(bases).last(distance).first(std::min(length, distance));
      bases = Text(bases) + other_strand(Text(part.begin(), part.end()));
    } else {
      for (size_t i = 0; i < length; ++i) bases.push_back(uint8_t{bases[bases.size() - distance]});
    }
    bases = std::move(bases) + random_bases(random() % 30, random());
  }
  return bases;
}

bool range_is_right(Reader& reader, const Text& plain, size_t offset, size_t length) {
  Text range(length);
  range.resize(reader.read(offset, range));
  return std::ranges::equal(range, Bytes(plain).subspan(offset, std::min(length, plain.size() - offset)));
}

}  // namespace

TEST_CASE("any range agrees with the content", "[longrange]") {
  const uint64_t seed = GENERATE(range(0U, 10U));
  const Text plain = tangled_bases(60000, seed);
  const std::string strands = seed % 2 == 0 ? "true" : "false";
  const Text archive = compress(
      plain, {.spec = "longrange(block=1K,sample=2,window=12,min_copy=12,min_repeat=6,dna=" + strands + ")"});
  REQUIRE((decompress(archive) == plain));
  MemorySource source(archive);
  Reader reader(source);
  std::mt19937_64 random(seed);
  for (int round = 0; round < 100; ++round) {
    const size_t offset = random() % plain.size();
    const size_t length = random() % (round % 10 == 0 ? 30000 : 3000);
    REQUIRE(range_is_right(reader, plain, offset, length));
    // A first read keeps nothing, and so decodes only parts of blocks.
    Reader fresh(source);
    if (round % 5 == 0) REQUIRE(range_is_right(fresh, plain, offset, length));
  }
}

TEST_CASE("a range reads only the blocks that it needs", "[longrange]") {
  const Text noise = random_text(4 * MiB, 1);
  const Text plain = noise + noise;
  const Text archive = compress(plain, {.spec = "longrange(block=64K)"});
  CountingSource source(archive);
  Reader reader(source);
  CHECK(range_is_right(reader, plain, 6 * MiB, 1000));
  CHECK(source.count < archive.size() / 8);
}

TEST_CASE("a first read is right wherever in a block's literals it ends", "[longrange]") {
  const Text plain = random_text(400000, 3, 16);
  const std::string literals = GENERATE("zstd(1)", "zstd(1):zstd(1)", "x86:zstd(1)", "zstd(1,block=200K)",
                                        "lzma(0)", "mix", "sift(zstd,lzma(0))");
  const Text archive = compress(plain, {.spec = "longrange(" + literals + ")"});
  MemorySource source(archive);
  for (const size_t end : {size_t{1}, 128 * KiB, (128 * KiB) + 1, plain.size() - 1, plain.size()}) {
    Reader reader(source);
    CHECK(range_is_right(reader, plain, end - 1, 1));
    CHECK(range_is_right(reader, plain, 0, plain.size()));
  }
}

TEST_CASE("chains of copies are followed together, and countless pieces not at all", "[longrange]") {
  // Each version copies the one before: followed one by one, the last ones take millions of steps.
  const bool chains = GENERATE(true, false);
  const Text noise = random_text(MiB, 1);
  const Text plain = noise + (chains ? versioned_text(2000, 1000, 2) : random_text(MiB, 2, 2));
  const Text archive =
      compress(plain, {.spec = chains ? "longrange(block=1K)"
                                      : "longrange(block=64K,sample=2,window=8,min_copy=8,min_repeat=4)"});
  CountingSource source(archive);
  Reader reader(source);
  CHECK(range_is_right(reader, plain, plain.size() - 1000000, 1000000));
  const bool decoded_in_order = source.count > archive.size();
  CHECK(decoded_in_order == !chains);
  CHECK(range_is_right(reader, plain, 1000, 1000));
}

}  // namespace refrain::test
