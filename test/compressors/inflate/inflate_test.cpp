#include <catch2/catch.hpp>
#include <ctime>
#include <map>

#include "compressors/inflate/reference.hpp"
#include "pipeline/block_frames.hpp"
#include "support/calls.hpp"
#include "support/deflate_streams.hpp"
#include "support/scratch.hpp"

namespace refrain::test {
namespace {

// The files of tools/dev/make-deflate-samples. The archive's checksum vouches that they are the real ones.
const std::map<std::string, Text>& deflate_samples() {
  static const auto files = [] {
    Text tar;
    VectorSink out(tar);
    decompress(*open_source(source_path("test/frozen/long/inflate-samples.rfn")), out);
    std::map<std::string, Text> found;
    for (Bytes rest = tar; rest[0] != 0;) {
      const size_t size = std::stoul(std::string(text_of(rest.subspan(124, 12))), nullptr, 8);
      const std::string name(text_of(rest).substr(0, text_of(rest).find('\0')));
      found[name].assign(rest.begin() + 512, rest.begin() + 512 + static_cast<ptrdiff_t>(size));
      rest = rest.subspan(512 * (1 + divide_up(size, 512)));
    }
    return found;
  }();
  return files;
}

template <typename Check>
void for_each_sample(std::string_view folder, size_t expected_count, Check check) {
  size_t count = 0;
  for (const auto& [name, file] : deflate_samples()) {
    if (!name.starts_with(folder)) continue;
    INFO(name);
    check(name, file);
    ++count;
  }
  CHECK(count == expected_count);
}

// What the stage passes on. It must restore the input.
Text opened(const Text& input, const std::string& spec = "inflate") {
  const Text archive = compress(input, {.spec = spec});
  CHECK((decompress(archive) == input));
  return payload_of(archive);
}

bool holds(const Text& whole, Bytes part) {
  // Not by memcmp, of whose arguments AddressSanitizer checks every byte at every try.
  return !std::ranges::search(whole, part).empty();
}

Text part_of(const Text& text, size_t begin, size_t size) {
  const Bytes part = Bytes(text).subspan(begin, size);
  return {part.begin(), part.end()};
}

std::string refusal_of_frame(const Text& frame, uint64_t plain_size) {
  Buffer payload;
  FrameWriter frames(payload);
  frames.write(plain_size, {}, frame);
  frames.finish();
  const Text archive =
      forged_archive(spec_of(compress(text("a"), {.spec = "inflate"})), payload.bytes(), plain_size);
  CHECK(error_of([&] { decompress(archive); }) == ErrorCode::corrupt);
  return message_of([&] { decompress(archive); });
}

// One gzip member: the same blocks `count` times, which end on a byte and refer to nothing before them.
class RepeatingMember final : public Source {
 public:
  RepeatingMember(const Text& content, uint64_t count) : left_(count) {
    using namespace inflate;
    VectorSink out(blocks_);
    BlockWriter writer(out);
    ParserTables tables;
    const auto parser = Parser::create({}, content, 0, tables, nullptr);
    std::vector<Token> tokens;
    parser->begin_block({.end = content.size()});
    parser->take_predictions(content.size(), {}, tokens);
    writer.write_coded(false, predict_tables(SymbolCounts(tokens, content), TableStyle::zlib), tokens,
                       content);
    writer.write_stored(false, 0, {});
  }

  size_t read(MutableBytes out) override {
    static const Text end{3, 0, 0, 0, 0, 0, 0, 0, 0, 0};
    if (rest_.empty() && !ended_) rest_ = (ended_ = left_-- == 0) ? end : blocks_;
    const size_t count = std::min(out.size(), rest_.size());
    copy_bytes(rest_.first(count), out);
    rest_ = rest_.subspan(count);
    return count;
  }

 private:
  Text blocks_;
  Bytes rest_ = gzip_header;
  uint64_t left_;
  bool ended_ = false;
};

Text all_of(Source&& in) {
  Text bytes;
  VectorSink out(bytes);
  copy_all(in, out);
  return bytes;
}

}  // namespace

TEST_CASE("the streams of real encoders need next to no corrections", "[inflate]") {
  const Text& content = deflate_samples().at("text");
  const size_t stored = opened(content).size();
  for_each_sample("modelled/", 65, [&](const std::string& name, const Text& file) {
    const Text payload = opened(file);
    REQUIRE(holds(payload, content));
    // A zip file has long headers, and a rsyncable file many blocks whose ends cannot be predicted.
    const size_t wrapper = name.starts_with("modelled/zip") || name.ends_with("rsyncable") ? 250 : 18;
    const bool is_libdeflate = name.starts_with("modelled/libdeflate") || name.ends_with("bgzip");
    CHECK(payload.size() - stored <= wrapper + (file.size() / (is_libdeflate ? 50 : 200)));
  });
}

TEST_CASE("the stream of an unknown encoder is opened only within the tolerance", "[inflate]") {
  for_each_sample("other/", 3, [&](const std::string& /*name*/, const Text& file) {
    CHECK(holds(opened(file, "inflate(tolerance=40)"), deflate_samples().at("text")));
    CHECK(holds(opened(file, "inflate(tolerance=1)"), file));
  });
}

TEST_CASE("streams are found in every wrapper, and inside each other", "[inflate]") {
  const Text& content = deflate_samples().at("text");
  for_each_sample("wrapped/", 11, [&](const std::string& /*name*/, const Text& file) {
    CHECK(holds(opened(random_text(100, 1) + file), content));
    // Nearly every block now ends a frame, also within headers and the blocks of inner streams.
    CHECK(opened(file, "inflate(block=1K)").size() > file.size());
  });
  const Text& nested = deflate_samples().at("wrapped/four-deep.gz");
  CHECK(!holds(opened(nested, "inflate(depth=3)"), content));
  CHECK(!holds(opened(gzipped(nested)), content));
}

TEST_CASE("cut, damaged, encrypted and false streams pass through unchanged", "[inflate]") {
  for_each_sample("closed/", 2,
                  [](const std::string& /*name*/, const Text& file) { CHECK(holds(opened(file), file)); });
  const Text member = gzipped(wordy_text(3000, 1), {}, 127);
  for (size_t size = 1; size < member.size() - 8; size += 1 + (size / 8)) {
    const Text cut = part_of(member, 0, size);
    CHECK(holds(opened(cut), cut));
  }
  Text false_starts;
  for (uint64_t seed = 0; seed < 500; ++seed) {
    false_starts = std::move(false_starts) + (seed % 2 == 0 ? gzip_header : text("x\x9c")) +
                   random_text(seed % 2 == 0 ? 200 : 12, seed);
  }
  CHECK(holds(opened(false_starts), false_starts));
  for (size_t place = 0; place < member.size(); place += 7) {
    Text damaged = member;
    damaged[place] ^= static_cast<uint8_t>(1U << (place % 8));
    CHECK(round_trips(damaged, {.spec = "inflate(tolerance=100)"}));
  }
}

TEST_CASE("a stream behind a false start is still found", "[inflate]") {
  const Text content = wordy_text(5000, 1);
  // A stored block that swallows the real header, and is followed by no valid block.
  const Text false_start = text("x\x9c") + Text{0, 20, 0, 235, 255} + Text(10, 0);
  CHECK(holds(opened(false_start + gzipped(content) + Text(100, 0xFF)), content));
}

TEST_CASE("any valid stream is restored, however it was written", "[inflate]") {
  for (uint64_t seed = 0; seed < 40; ++seed) {
    INFO(seed);
    const WildStream wild(seed % 10 == 0 ? 80000 : 4000, seed);
    CHECK(holds(opened(wild.member, "inflate(tolerance=100)"), wild.content));
    CHECK(round_trips(wild.member + wild.member, {.spec = "inflate(block=3K,tolerance=100)"}));
  }
}

TEST_CASE("a stream within a stream stays open from frame to frame", "[inflate]") {
  const Text content = wordy_text(1500000, 1);
  const Text payload =
      opened(gzipped(gzipped(content, {.level = 4}, 1023), {.level = 1}), "inflate(block=256K)");
  size_t found = 0;
  for (size_t start = 0; start < content.size(); start += 50000)
    found += holds(payload, part_of(content, start, 300)) ? 1U : 0U;
  CHECK(found >= 27);
}

TEST_CASE("the bytes depend neither on threads, nor on pipes, nor on what is remembered", "[inflate]") {
  const Text release = wordy_text(200000, 1);
  Text input;
  for (uint64_t version = 0; version < 4; ++version) {
    input = std::move(input) + gzipped(wordy_text(500, version) + release, {.level = 9}) +
            gzipped(wordy_text(900, version % 2), {.level = 1}) + gzipped(wordy_text(900, 7)) +
            WildStream(500, 1).member;
  }
  Options options{.spec = "inflate(block=100K)", .threads = 3};
  const Text archive = compress(input, options);
  PipeSource pipe(input);
  Text piped;
  VectorSink out(piped);
  compress(pipe, out, options);
  CHECK((piped == archive));

  // The least memory that is accepted leaves none to remember anything in.
  options.threads = 1;
  for (options.memory = 20 * MiB; error_of([&] { compress(text("a"), options); });) options.memory += MiB / 4;
  options.memory += 2 * MiB;
  CHECK((compress(input, options) == archive));
  CHECK((decompress(archive, {.threads = 3}) == input));
}

TEST_CASE("a bomb is left closed", "[inflate]") {
  const Text bomb = all_of(RepeatingMember(Text(MiB, 0), 2000));
  const Text content = wordy_text(5000, 1);
  const Text payload = opened(bomb + gzipped(content), "inflate(ratio=20)");
  CHECK(payload.size() < 40 * MiB);
  CHECK(holds(payload, Bytes(bomb).last(bomb.size() / 10 * 9)));
  CHECK(test::holds(payload, content));
}

TEST_CASE("a stream that goes wrong after long matches takes about as long as a sound one", "[inflate]") {
  const size_t period = GENERATE(size_t{1}, 300);
  const Text member = gzipped(periodic_text(GENERATE(size_t{100000}, 1500000), period));
  const auto time_for = [&](size_t kept) {
    Text input;
    for (size_t copy = 0; copy < 4; ++copy) input = std::move(input) + part_of(member, 0, kept);
    const std::clock_t start = std::clock();
    compress(input, {.spec = "inflate", .threads = 1});
    return std::clock() - start;
  };
  // Trying every model on all of it takes 50 times as long.
  const std::clock_t allowed = (8 * time_for(member.size())) + (CLOCKS_PER_SEC / 50);
  // The next header is read as further tokens, which no model predicts.
  for (size_t lost = 9; lost < 15; ++lost) CHECK(time_for(member.size() - lost) < allowed);
}

TEST_CASE("a model that shows only after megabytes of zeros is still found", "[inflate]") {
  const Text words = wordy_text(20000, 1);
  const Text member = gzipped(Text(2 * MiB, 0) + words, {.family = inflate::Family::chromium, .level = 4});
  CHECK(holds(opened(member, "inflate(tolerance=1)"), words));
}

TEST_CASE("ranges of packed input are read", "[inflate]") {
  const Text input =
      gzipped(wordy_text(400000, 1), {}, 1023) + deflate_samples().at("wrapped/png-in-jar.tgz");
  const Text archive = compress(input, {.spec = "inflate(block=32K):longrange"});
  MemorySource source(archive);
  Reader reader(source);
  for (size_t offset = 0; offset + 3000 < input.size(); offset += 20011) {
    Text range(3000);
    reader.read(offset, range);
    CHECK((range == part_of(input, offset, range.size())));
  }
}

TEST_CASE("a packed release is the reference of the next", "[inflate]") {
  const Text& content = deflate_samples().at("text");
  const Text closed = deflate_samples().at("other/zopfli");
  const Text next = gzipped(text("a new line\n") + content) + closed;
  for (const char* const name : {"modelled/gzip-9", "wrapped/png-in-jar.tgz", "wrapped/small-window.png"}) {
    INFO(name);
    const Text old = deflate_samples().at(name) + closed;
    MemorySource reference(old);
    const Options options{.spec = "inflate(tolerance=1):longrange", .reference = &reference};
    const Text archive = compress(next, options);
    CHECK(archive.size() < 1000);
    CHECK((decompress(archive, options) == next));
  }
}

TEST_CASE("what inflate adds to a reference never changes", "[inflate][frozen]") {
  Text all;
  for (const auto& [name, file] : deflate_samples())
    all = std::move(all) + file + part_of(file, 0, file.size() / 2);
  MemorySource reference(all);
  Hasher added;
  inflate::write_stream_contents(reference, added, {});
  CHECK(added.digest64() == 0xF956360CB2E8FB3A);
}

TEST_CASE("crafted frames of inflate are refused", "[inflate]") {
  const auto frame = [](const Text& records, const Text& code, const Text& content) {
    return Text{static_cast<uint8_t>(records.size())} + records + Text{static_cast<uint8_t>(code.size())} +
           code + Text{0} + content;
  };
  const Text content = text("abc");
  CHECK_THAT(refusal_of_frame(frame({3, 0, 3, 0, 0}, {}, content), 5), Catch::Contains("unknown record"));
  CHECK_THAT(refusal_of_frame(frame({9, 0, 3, 7, 0, 0}, {}, content), 5), Catch::Contains("unknown encoder"));
  CHECK_THAT(refusal_of_frame(frame({1, 0, 3, 0, 0}, {}, content), 4), Catch::Contains("more than its size"));
  CHECK_THAT(refusal_of_frame(frame({1, 0, 3, 0, 0}, {}, content), 6), Catch::Contains("less than its size"));
  CHECK_THAT(refusal_of_frame(frame({33, 0, 0x81, 0x80, 0x80, 8}, {}, content), 5),
             Catch::Contains("too much content"));
  CHECK_THAT(refusal_of_frame(frame({33, 0, 3, 33, 0, 3, 33, 0, 3, 33, 0, 3, 33, 0, 3}, {}, content), 5),
             Catch::Contains("nested too deeply"));
}

TEST_CASE("--inflate and --no-inflate work at any level", "[inflate]") {
  const Scratch scratch;
  const Text content = wordy_text(60000, 1);
  const Text packed = gzipped(content, {.level = 1}) + content;
  const auto spec_with = [&](const Words& words, const Text& input) {
    const Outcome outcome = scratch.run(words, input);
    REQUIRE(outcome);
    CHECK((decompress(text(outcome.out)) == input));
    return spec_of(text(outcome.out));
  };
  CHECK_THAT(spec_with({"-3"}, packed), !Catch::Contains("inflate"));
  CHECK_THAT(spec_with({"-3", "--inflate"}, packed), Catch::StartsWith("inflate"));
  CHECK_THAT(spec_with({"-6"}, packed), Catch::StartsWith("inflate"));
  CHECK_THAT(spec_with({"-6", "--no-inflate"}, packed), Catch::StartsWith("longrange"));
  CHECK_THAT(spec_with({"-a", "zstd", "--inflate"}, packed), Catch::StartsWith("inflate"));
  // A level still keeps the header of a small input short.
  const Text small = random_text(100, 1);
  CHECK(scratch.run({"-3", "--inflate"}, small).out.size() == scratch.run({"-3"}, small).out.size());
  CHECK(scratch.run({"-6", "--no-inflate"}, small).out.size() == scratch.run({"-6"}, small).out.size());
}

TEST_CASE("a member of 10 GB passes through pipes in bounded memory", "[.][large]") {
  const Text content = wordy_text(60000, 1);
  const uint64_t count = 10'000'000'000 / content.size();
  const Options options{.spec = "inflate:longrange", .memory = 256 * MiB};
  RepeatingMember member(content, count);
  Text archive;
  VectorSink out(archive);
  compress(member, out, options);
  CHECK(archive.size() < 5 * MiB);

  Hasher expected;
  RepeatingMember again(content, count);
  copy_all(again, expected);
  Hasher restored;
  PipeSource in(archive);
  decompress(in, restored, options);
  CHECK(restored.digest128() == expected.digest128());
}

TEST_CASE_METHOD(Scratch, "zlib's fast levels are predicted across flushes", "[inflate]") {
  const Text content = wordy_text(200000, 1);
  write("text", content);
  const std::string level = GENERATE("1", "2", "3");
  REQUIRE(shell(R"(python3 -c '
import sys, zlib
text, packer = open("text", "rb").read(), zlib.compressobj(int(sys.argv[1]))
parts = (packer.compress(text[at:at + 2000]) + packer.flush(zlib.Z_SYNC_FLUSH) for at in range(0, len(text), 2000))
open("packed", "wb").write(b"".join(parts) + packer.flush())' "$1")",
                {level}));
  const Text packed = read("packed");
  const Text payload = opened(packed);
  CHECK(test::holds(payload, content));
  CHECK(payload.size() < content.size() + (packed.size() / 500));
}

}  // namespace refrain::test
