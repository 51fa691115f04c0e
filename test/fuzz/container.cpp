// The input is a byte that says whether to make the checksums valid, and an archive. One target reads it
// in the ordinary ways, and the other salvages and repairs it.
#include "container/format1.hpp"
#include "container/lost_start.hpp"
#include "container/records.hpp"
#include "fuzz/targets.hpp"
#include "io/streams.hpp"
#include "support/samples.hpp"

namespace refrain::fuzz {
namespace {

using test::operator+;

// Each of these seals the records after a signature, and returns how many bytes that was.
size_t seal_format1(MutableBytes member) {
  using namespace container::format1;
  uint64_t base = container::format1::version;
  size_t offset = container::signature.size();
  while (offset + overhead <= member.size()) {
    const size_t covered = (load<uint32_t>(member, offset) >> 8) + prefix_size;
    if (covered + sizeof(uint64_t) > member.size() - offset) break;
    const auto type = static_cast<Type>(member[offset]);
    const uint64_t checksum = hash64(member.subspan(offset, covered), base + offset);
    store(member, offset + covered, checksum);
    if (type == Type::header) base = checksum;
    offset += covered + sizeof(uint64_t);
    if (type == Type::end) break;
  }
  return offset;
}

size_t seal_records(MutableBytes member) {
  using namespace container;
  Chain chain;
  size_t offset = signature.size();
  for (size_t size = 0; (size = claimed_size(member.subspan(offset))) > 0 && size <= member.size() - offset;
       offset += size) {
    Cursor fields(member.subspan(offset + 1));
    const auto type = static_cast<RecordType>(fields.byte());
    RecordBuilder builder;
    builder.write(fields.take(fields.varint()));
    const Record record = builder.seal(type, chain);
    copy_bytes(builder.bytes(), member.subspan(offset));
    if (type == RecordType::header) chain = Chain(record.digest);
    if (is_tied(type)) chain.advance(record);
  }
  return offset;
}

Text archive_in(Bytes input) {
  if (input.empty()) return {};
  Text archive(input.begin() + 1, input.end());
  for (MutableBytes rest = archive; input[0] % 2 == 1 && !rest.empty();) {
    const std::optional<unsigned> version = container::version_of(rest);
    rest = rest.subspan(!version                                 ? 1
                        : version == container::format1::version ? seal_format1(rest)
                                                                 : seal_records(rest));
  }
  return archive;
}

void run_container(Bytes input) {
  const Text archive = archive_in(input);
  MemorySource reference(reference_text());
  Options options = decoding_limits();
  options.reference = &reference;
  MemorySource source(archive);
  test::PipeSource pipe(archive, 61);
  test::PipeSource another_pipe(archive, 61);
  Text content;
  VectorSink out(content);
  Text range(MiB / 256);
  const bool decoded = accepts([&] { decompress(pipe, out, options); });
  const bool listed = accepts([&] { inspect(source); });
  const bool scanned = accepts([&] { inspect_stream(another_pipe); });
  const bool read = accepts([&] { range.resize(Reader(source, options).read(0, range)); });
  if (!decoded) return;
  require(listed && scanned && read, "an archive decodes, but another way of reading refuses it");
  content.resize(std::min(content.size(), MiB / 256));
  require(range == content, "a range differs from the content");
}

void run_salvage(Bytes input) {
  const Text archive = archive_in(input);
  MemorySource reference(reference_text());
  Options options = decoding_limits();
  options.reference = &reference;
  MemorySource source(archive);
  Text content;
  VectorSink out(content);
  uint64_t reported = 0;
  const auto check_lost = [&](uint64_t offset, uint64_t length) {
    require(offset >= reported && offset + length <= content.size(), "a lost range is out of order");
    require(std::ranges::none_of(Bytes(content).subspan(offset, length), std::identity()),
            "a lost range is not zeros");
    reported = offset + length;
  };
  accepts([&] { salvage(source, out, options, check_lost); });
  Text range(100);
  Options lenient = options;
  lenient.read_damaged = true;
  accepts([&] { Reader(source, lenient).read(50, range); });
  accepts([&] { describe(source); });
  accepts([&] { check_salvage(source, options, {}); });
  accepts([&] { container::is_archive_with_lost_start(source); });

  Text sound;
  VectorSink repaired(sound);
  if (!accepts([&] { repair(source, repaired, options); })) return;
  test::PipeSource pipe(sound);
  require(accepts([&] { inspect_stream(pipe); }), "a repaired archive is damaged");
}

std::vector<Text> container_seeds() {
  const Text plain = test::wordy_text(100, 1);
  MemorySource reference(reference_text());
  const auto added_to = [&](const Text& archive, double recovery) {
    MemorySource existing(archive);
    MemorySource in(plain);
    Text longer = archive;
    VectorSink out(longer);
    append(existing, in, out, {.recovery = recovery});
    return longer;
  };
  // An empty member of format 1, whose checksums are yet to be filled in.
  const Text old =
      archive_in(Text{1, 0x89, 'R', 'F', 'N', 1, 1, 6, 0, 0} + test::text("noop@1") + Text(8, 0) +
                 Text{4, 32, 0, 0} + Text(8, 0) + Text{0xC2, 0x94, 0xD3, 0x38, 0x05, 0x80, 0x06, 0x2D} +
                 Text(8, 0) + Text{67} + Text(15, 0));
  const Text small = compress(plain, {.spec = "noop"});
  const Text unfinished = Text(container::unfinished_marker.begin(), container::unfinished_marker.end()) +
                          Text(small.begin() + container::signature.size(), small.end() - 9);
  // A frame that covers 16 MiB gets a record of its own, so this has several records and an index.
  const Text indexed = compress(Text(17 * MiB, 0), {.spec = "zstd(1,16M)"});
  // Additions after one that is lost, and after one that is repeated.
  const Text two = added_to(compress(plain), 0);
  const Text three = added_to(two, 0);
  const Text four = added_to(three, 0);
  const auto from = [&](const Text& start) { return Text(four.begin() + std::ssize(start), four.end()); };
  std::vector<Text> seeds;
  for (const Text& archive :
       {compress({}), small, old, indexed, compress(plain, {.spec = "rle:zstd(1,64K)"}), small + unfinished,
        compress(test::sample_texts()[0].text, {.reference = &reference}), added_to(small, 0),
        added_to({}, 1), two + from(three), three + from(two)}) {
    for (uint8_t sealed = 0; sealed < 2; ++sealed) seeds.push_back(Text{sealed} + archive);
    seeds.push_back(Text{1} + archive + small + old + Text(3, 0));
  }
  return seeds;
}

}  // namespace

Target container_target() { return {.run = run_container, .seeds = container_seeds}; }
Target salvage_target() { return {.run = run_salvage, .seeds = container_seeds}; }

}  // namespace refrain::fuzz
