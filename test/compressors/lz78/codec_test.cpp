#include <catch2/catch.hpp>
#include <random>

#include "compressors/lz78/phrase_stream.hpp"
#include "io/streams.hpp"
#include "support/calls.hpp"
#include "support/lz78_phrases.hpp"

namespace refrain::test {
namespace {

/// The text whose LZ78 phrases are 1, 2, 3, ... zero bytes, made as it is read.
class ZeroSource final : public Source {
 public:
  explicit ZeroSource(uint64_t size) : left_(size) {}

  size_t read(MutableBytes out) override {
    const size_t count = std::min(out.size(), left_);
    std::ranges::fill(out.first(count), 0);
    left_ -= count;
    return count;
  }

 private:
  uint64_t left_;
};

}  // namespace

TEST_CASE("lz78 and lzw write the bytes that their format describes", "[lz78]") {
  const Text plain = text("aaababaaabaaba");
  CHECK(payload_of(compress(plain, {.spec = "lz78(coder=vbyte)"})) ==
        Text{7, 0, 1, 0, 1, 2, 3, 4} + text("aabbaaa"));
  CHECK(payload_of(compress(plain, {.spec = "lzw(coder=vbyte)"})) ==
        Text{7, 'a', 0x80, 2, 'b', 'a', 0x82, 2, 0x81, 2, 0x85, 2});
  // a|aa|b|ab, then a|aa|b|aab and a alone.
  CHECK(payload_of(compress(plain, {.spec = "lz78(coder=vbyte,limit=4)"})) ==
        Text{4, 0, 1, 0, 1} + text("aabb") + Text{4, 0, 1, 0, 2} + text("aabb") + Text{1, 0, 'a'});
}

TEST_CASE("the x-th reference takes lg x bits with the bit coder", "[lz78]") {
  const Text plain = wordy_text(30000, 2);
  uint64_t bits = 16;
  const size_t phrases = lz78_by_definition(plain).size();
  for (uint64_t earlier = 0; earlier < phrases; ++earlier)
    bits += static_cast<uint64_t>(std::bit_width(earlier)) + 8;
  CHECK(payload_of(compress(plain, {.spec = "lz78(coder=bit)"})).size() == divide_up(bits, 8));
}

TEST_CASE("all tries write the same payload", "[lz78]") {
  const Text plain = random_text(150000, 1);
  for (const std::string scheme : {"lz78", "lzw"}) {
    const Text expected = payload_of(compress(plain, {.spec = scheme + "(rolling,huff,40000)"}));
    for (const char* const trie : {"binary", "ternary", "hash", "cht"}) {
      CHECK((payload_of(compress(plain, {.spec = scheme + "(" + trie + ",huff,40000)"})) == expected));
    }
  }
}

TEST_CASE("lz78 and lzw restore texts that end around a block or a reset", "[lz78]") {
  constexpr uint64_t block = lz78::BlockLayout::max_block_size;
  const Text plain = random_text(200000, 6, 40);
  const std::string scheme = GENERATE("lz78", "lzw");
  for (const uint64_t limit : {uint64_t{0}, uint64_t{1}, uint64_t{2}, block - 1, block, block + 1}) {
    const std::string spec = scheme + "(limit=" + std::to_string(limit) + ")";
    const std::vector<Phrase> phrases = phrases_of(plain, spec);
    const uint64_t boundary = limit == 1 || limit == 2 ? 100 : block;
    REQUIRE(phrases.size() > boundary + 2);
    Text prefix;
    for (uint64_t count = 1; count <= boundary + 2; ++count) {
      const Bytes phrase = Bytes(plain).subspan(prefix.size(), phrases[count - 1].length);
      prefix.insert(prefix.end(), phrase.begin(), phrase.end());
      INFO(spec << " with " << count << " phrases");
      if (count + 1 >= boundary) CHECK(round_trips(prefix, {.spec = spec}));
    }
  }
}

TEST_CASE("damaged phrase streams are refused", "[lz78]") {
  const Text plain = wordy_text(3000, 8);
  const std::string spec =
      GENERATE("lz78(hash,bit)", "lzw(hash,bit)", "lz78(hash,vbyte,100)", "lzw(hash,gamma,100)");
  const Text archive = compress(plain, {.spec = spec});
  const Text payload = payload_of(archive);
  std::mt19937_64 random(1);
  for (int round = 0; round < 150; ++round) {
    Text damaged = payload;
    // The last byte may hold bits that mean nothing.
    const size_t at = random() % (payload.size() - 1);
    if (round % 3 == 0) {
      damaged.resize(at);
    } else {
      damaged[at] ^= static_cast<uint8_t>(1 + (random() % 255));
    }
    INFO(spec << " in round " << round);
    CHECK(error_of([&] { decompress(with_payload(archive, damaged)); }) == ErrorCode::corrupt);
  }
}

TEST_CASE("a phrase cannot refer to itself or to a later one", "[lz78]") {
  const auto decode = [](const std::string& spec, const Text& payload) {
    return error_of([&] { decompress(with_payload(compress(text("aaa"), {.spec = spec}), payload)); });
  };
  CHECK(decode("lz78(coder=vbyte)", {2, 0, 1, 'a', 'a'}) == std::nullopt);
  CHECK(decode("lz78(coder=vbyte)", {2, 0, 2, 'a', 'a'}) == ErrorCode::corrupt);
  CHECK(decode("lzw(coder=vbyte)", {2, 'a', 0x80, 2}) == std::nullopt);
  CHECK(decode("lzw(coder=vbyte)", {2, 'a', 0x81, 2}) == ErrorCode::corrupt);
  CHECK(decode("lzw(coder=vbyte)", {1, 0x80, 2}) == ErrorCode::corrupt);
  CHECK(decode("lzw(coder=vbyte)", {0xFF, 0xFF, 0xFF, 0xFF, 0x7F}) == ErrorCode::corrupt);
}

TEST_CASE("decoding lz78 and lzw gives up speed before it passes the memory limit", "[lz78]") {
  const Text plain = random_text(500000, 2) + wordy_text(100000, 1) + Text(20000, 0);
  const Text archive =
      compress(plain, {.spec = GENERATE("lz78", "lzw", "lz78(limit=200000)", "lzw(limit=200000)")});
  // Of these, 11 MiB go to the process.
  CHECK(error_of([&] { decompress(archive, {.memory = 12 * MiB + (300 * KiB)}); }) ==
        ErrorCode::memory_limit);
  CHECK((decompress(archive, {.memory = 14 * MiB}) == plain));
  CHECK((decompress(archive) == plain));
}

TEST_CASE("lz78 and lzw handle text past 4 GiB and phrases past 64 KiB", "[.][large][lz78]") {
  constexpr uint64_t size = (4 * GiB) + (64 * MiB);
  ZeroSource in(size);
  Text archive;
  VectorSink out(archive);
  compress(in, out, {.spec = GENERATE("lz78(binary)", "lzw(binary)")});
  MemorySource packed(archive);
  NullSink nowhere;
  Statistics statistics;
  decompress(packed, nowhere, {.statistics = &statistics});
  CHECK(statistics.written == size);
}

}  // namespace refrain::test
