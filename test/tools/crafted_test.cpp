// Archives that no encoder writes, behind valid checksums.
#include <sstream>

#include "container/record_writer.hpp"
#include "io/streams.hpp"
#include "io/varint.hpp"
#include "io/zstd_frames.hpp"
#include "pipeline/block_frames.hpp"
#include "pipeline/registry.hpp"
#include "support/calls.hpp"
#include "support/damage.hpp"
#include "tools/sample.hpp"

namespace refrain::test {
namespace {

Text varint_of(uint64_t value) {
  Text bytes;
  VectorSink out(bytes);
  write_varint(out, value);
  return bytes;
}

Text encoded_by(const std::string& spec, const Text& plain) {
  return payload_of(compress(plain, {.spec = spec}));
}

// The payload of a stage that works in blocks, with the same block again and again.
Text repeated_frames(uint64_t plain_size, const Text& encoded, size_t count) {
  EncodedBlock block{.plain_size = plain_size, .bytes = {}};
  block.bytes.write(encoded);
  Text payload;
  VectorSink out(payload);
  FrameWriter frames(out);
  for (size_t i = 0; i < count; ++i) frames.write(block);
  frames.finish();
  return payload;
}

// A block of one byte for `encode(vbyte)`, whose decoder has no reason to look at the padding.
Text padded_byte() { return Text{7} + Text(MiB, 0); }

}  // namespace

TEST_CASE("stages cannot expand into each other without output", "[crafted]") {
  const Options limits{.threads = 1, .memory = 20 * MiB};
  const auto refusal = [&](const std::string& spec, const Text& payload) {
    return message_of([&] { decompress(forged_archive(spec, payload, 0), limits); });
  };
  SECTION("in a chain") {
    const Text payload = encoded_by("zstd(1,block=1M)", repeated_frames(1, padded_byte(), 48));
    CHECK_THAT(refusal("encode(vbyte):zstd(1,block=1M)", payload),
               Catch::Contains("far more than they decode"));
  }
  SECTION("in a nested pipeline") {
    Buffer frame;
    ZstdFrames(1).compress(padded_byte(), frame);
    const Text picks_text{1};
    const Text block =
        picks_text + varint_of(padded_byte().size()) + Text(frame.bytes().begin(), frame.bytes().end());
    CHECK_THAT(refusal("pick(encode(vbyte):zstd)", repeated_frames(1, block, 10000)),
               Catch::Contains("far more than they decode"));
  }
}

TEST_CASE("nested pipelines share one memory limit", "[crafted]") {
  // Each level claims 12 MiB between its stages, which fits once but not twice.
  const auto level = [](const Text& inner) { return Text{1} + varint_of(12 * MiB) + inner; };
  const Text archive =
      forged_archive("pick(noop:pick(noop:noop))", repeated_frames(1, level(level({})), 1), 1);
  CHECK(error_of([&] { decompress(archive, {.memory = 32 * MiB}); }) == ErrorCode::memory_limit);
}

TEST_CASE("the list of members counts towards the memory limit", "[crafted]") {
  Text archive = compress({}, {.spec = "noop"});
  for (int doubling = 0; doubling < 13; ++doubling) archive = archive + archive;
  MemorySource source(archive);
  CHECK(error_of([&] { return Reader(source, {.memory = 12 * MiB}); }) == ErrorCode::memory_limit);
  CHECK(Reader(source, {.memory = 100 * MiB}).size() == 0);
}

TEST_CASE("the literals of longrange never see its reference", "[crafted]") {
  const Text old = wordy_text(3000, 1);
  const Text plain = periodic_text(3000, 100) + wordy_text(3000, 2);
  MemorySource reference(old);
  const Options options{.spec = "longrange(longrange,min_copy=60000)", .reference = &reference};
  const Text archive = compress(plain, options);
  MemorySource source(archive);
  Text range(plain.size());
  Reader(source, options).read(0, range);
  CHECK((range == plain));
}

TEST_CASE("each huge size behind valid checksums meets its own guard", "[crafted]") {
  const auto refusal = [](const std::string& spec, const Text& payload) {
    const Text archive = forged_archive(spec, payload, 1);
    // A reader does not seek for a whole member.
    const Text longer = forged_archive(spec, payload, 2);
    MemorySource source(longer);
    Text range(1);
    return std::pair{message_of([&] { decompress(archive, {.memory = GiB}); }),
                     message_of([&] { Reader(source, {.memory = GiB}).read(0, range); })};
  };
  const Text impossible = varint_of(max_content_size + 1);
  const Text too_large = varint_of(uint64_t{1} << 40);
  for (const std::string spec : {"zstd@1", "longrange@1", "bwt@1", "fasta@1"}) {
    INFO(spec);
    const auto [decoding, seeking] = refusal(spec, repeated_frames(uint64_t{1} << 40, {0}, 1));
    CHECK_THAT(decoding, Catch::Contains("a block has an impossible size"));
    CHECK_THAT(seeking, Catch::Contains("a number is out of range"));
    CHECK_THAT(refusal(spec, Text{1} + impossible).first, Catch::Contains("a block has an impossible size"));
    CHECK_THAT(refusal(spec, Text{1} + too_large).first, Catch::Contains("needs about"));
    CHECK_THAT(refusal(spec, Text{0} + Text(8, 0x7F)).second,
               Catch::Contains("the block index does not agree"));
  }
  // lz77 takes its whole input as one block, so only the memory limit bounds its size.
  CHECK_THAT(refusal("lz77@1", impossible).first, Catch::Contains("a number is out of range"));
  CHECK_THAT(refusal("lz77@1", too_large).first, Catch::Contains("needs about"));
}

TEST_CASE("listing the losses takes no time for the size that they claim", "[crafted]") {
  constexpr uint64_t claimed = uint64_t{1} << 50;
  const auto lost_in = [](const Text& archive) {
    MemorySource source(archive);
    uint64_t sum = 0;
    error_of(
        [&] { check_salvage(source, {.memory = GiB}, [&](uint64_t, uint64_t length) { sum += length; }); });
    return sum;
  };
  CHECK(lost_in(flipped(forged_archive("noop@1", text("content"), claimed), 30)) == claimed);
  // A mark says that a block lies far into the content.
  const auto with_block_at = [](const std::string& spec, const Text& payload, uint64_t offset) {
    Text archive;
    VectorSink out(archive);
    container::WriterState state = container::write_start(out, {.spec = spec});
    state.payload_offset = 1000;
    state.plain_offset = offset;
    container::RecordWriter records(out, {.spec = spec}, true, state);
    records.write(part_of(payload, 0, payload.size() - 8));
    records.flush();
    return archive;
  };
  const Text block = encoded_by("zstd", text("content"));
  CHECK(lost_in(with_block_at("zstd@1", block, claimed)) == claimed);
  CHECK(lost_in(with_block_at("zstd@1:zstd@1", block, claimed)) == 0);
  const Text copies = encoded_by("longrange", text("content"));
  CHECK(lost_in(with_block_at("longrange@1", copies, 100 * GiB)) == 100 * GiB);
  // That much does not fit the memory limit.
  CHECK(lost_in(with_block_at("longrange@1", copies, claimed)) == 0);
  const Salvaged salvaged(with_block_at("longrange@1", copies, (65 * MiB) + 5));
  CHECK(part_of(salvaged.content, 65 * MiB) == Text(5, 0) + text("content"));
}

// AddressSanitizer reserves terabytes, so it cannot run under the cap.
#ifndef REFRAIN_SANITIZE
TEST_CASE_METHOD(Scratch, "huge sizes are refused under a 1 GiB cap", "[crafted]") {
  size_t count = 0;
  for (const ModuleEntry& module : built_in_modules()) {
    if (module.kind != Kind::compressor) continue;
    for (const uint64_t size : {900 * MiB, uint64_t{1} << 40, max_content_size}) {
      const Text noise = random_text(100, size);
      for (const Text& payload : {varint_of(size) + noise, varint_of(size) + varint_of(size) + noise,
                                  repeated_frames(size, noise, 2),
                                  repeated_frames(1000, varint_of(1) + varint_of(size) + noise, 2)}) {
        write(std::to_string(count++) + ".rfn", forged_archive(module.name, payload, size));
      }
    }
  }
  const Outcome outcome = shell("ulimit -v 1048576; refrain -t *.rfn");
  CHECK(outcome.status == 1);
  // Each is refused by a check of the data or of the limit, and none by a failed allocation.
  std::istringstream messages(outcome.err);
  for (std::string line; std::getline(messages, line); --count) {
    CHECK_THAT(line, Catch::Contains("damaged archive") || Catch::Contains("'auto' cannot be a stage") ||
                         Catch::Contains("needs about"));
  }
  CHECK(count == 0);
}

TEST_CASE_METHOD(Scratch, "the longest pipeline does not crash under a 1 GiB cap", "[crafted]") {
  std::string spec = "noop";
  for (int stage = 1; stage < 256; ++stage) spec += ":noop";
  write("long.rfn", forged_archive(spec, random_text(MiB, 1), 0));
  CHECK_FAILS(shell("ulimit -v 1048576; refrain -t long.rfn"), 1, "long.rfn");
}
#endif

}  // namespace refrain::test
