#include <catch2/catch.hpp>

#include "container/records.hpp"
#include "support/damage.hpp"

namespace refrain::test {
namespace {

constexpr size_t full_record = 128 * KiB;

Text varint(uint64_t value) {
  Text bytes;
  for (; value >= 128; value /= 128) bytes.push_back(static_cast<uint8_t>(128 + (value % 128)));
  return bytes + Text{static_cast<uint8_t>(value)};
}

Text word(uint64_t value, size_t size = 8) {
  Text bytes;
  for (size_t i = 0; i < size; ++i) bytes.push_back(static_cast<uint8_t>(value >> (8 * i)));
  return bytes;
}

// Writes a member record by record, as docs/format.md says, so that it can also write wrong ones.
class Forge {
 public:
  explicit Forge(Text header, uint8_t version = 3)
      : header_(std::move(header)), bytes_{0x89, 'R', 'F', 'N', version} {
    sum_ = put(1, header_);
  }
  explicit Forge(std::string_view spec) : Forge(text(spec) + Text{5, 0}) {}

  Forge& record(uint8_t type, const Text& body) {
    put(type, body);
    return *this;
  }

  Forge& data(uint8_t type, const Text& bytes) {
    if (payload_size_ > 0) {
      index_ = index_ + varint(full_record - last_size_) + varint(bytes_.size() - last_offset_ - last_size_) +
               word(sum_, 4);
    }
    last_offset_ = bytes_.size();
    last_size_ = bytes.size();
    sum_ += put(type, varint(payload_size_) + bytes);
    payload_size_ += bytes.size();
    return *this;
  }

  Forge& spoil_index() {
    index_.back() ^= 1;
    return *this;
  }

  Text end(const Text& content, uint64_t content_size, uint8_t hash_kind = 0) {
    const size_t index_offset = bytes_.size();
    if (!index_.empty()) put(2, index_);
    put(5, varint(payload_size_) + varint(content_size) + Text{hash_kind} + word(hash64(content)) +
               varint(bytes_.size()) + varint(bytes_.size() - index_offset) +
               (index_.empty() ? Text() : word(hash64(index_))) + header_);
    return bytes_;
  }
  Text end(const Text& content) { return end(content, content.size()); }

 private:
  uint64_t put(uint8_t type, const Text& body) {
    const Text start = Text{0xC1, type} + varint(body.size()) + body;
    const uint64_t digest = hash64(start);
    Text tie;
    if (type == 4 || type == 5 || (type >= 8 && type <= 11)) {
      if (!id_) id_ = sum_ + digest;
      tie = word(*id_, 4) + word(sum_, 4);
    }
    bytes_ = bytes_ + start + tie + word((tie.empty() ? digest : hash64(tie, digest)) | (uint64_t{1} << 63));
    return digest;
  }

  Text header_;
  Text bytes_;
  Text index_;
  std::optional<uint64_t> id_;
  uint64_t sum_ = 0;
  size_t payload_size_ = 0;
  size_t last_offset_ = 0;
  size_t last_size_ = 0;
};

// The error of decoding, which extracting must give too.
std::optional<ErrorCode> reading_error(const Text& archive) {
  const std::optional<ErrorCode> error = error_of([&] { decompress(archive); });
  return error == error_of([&] { extracted(archive); }) ? error : ErrorCode::misuse;
}

}  // namespace

TEST_CASE("the container is written as the format says", "[container]") {
  const Text plain = random_text(full_record + 5000, 1);
  CHECK((compress(plain, {.spec = "noop"}) == Forge("noop@1")
                                                  .data(8, part_of(plain, 0, full_record))
                                                  .data(10, part_of(plain, full_record))
                                                  .end(plain)));
  CHECK(compress({}, {.spec = "noop"}) == Forge("noop@1").end({}));
  const Text runs = compress(text("aaaaaaaab\n"), {.spec = "rle"});
  CHECK(runs == Forge(spec_of(runs)).data(10, payload_of(runs)).end(text("aaaaaaaab\n")));
}

TEST_CASE("payloads around the record size come back", "[container]") {
  for (const size_t size :
       {full_record - 1, full_record, full_record + 1, 4 * full_record, (8 * full_record) + 1}) {
    const Text plain = random_text(size, size);
    const Text archive = compress(plain, {.spec = "noop"});
    CHECK((decompress(archive) == plain));
    CHECK((extracted(archive, 1) == part_of(plain, 1)));
  }
}

TEST_CASE("every cut and every flipped bit is an error", "[container]") {
  const Text archive = compress(versioned_text(100, 3, 1), {.spec = "zstd"});
  size_t misjudged = 0;
  // The signature is four bytes of magic, and then the format version.
  for (size_t i = 0; i < archive.size(); ++i) {
    if (reading_error(part_of(archive, 0, i)) != (i == 0 ? ErrorCode::not_an_archive : ErrorCode::corrupt))
      ++misjudged;
    for (unsigned bit = 0; bit < 8; ++bit) {
      const ErrorCode expected = i < 4               ? ErrorCode::not_an_archive
                                 : i == 4 && bit > 1 ? ErrorCode::unsupported
                                                     : ErrorCode::corrupt;
      if (reading_error(flipped(archive, i, bit)) != expected) ++misjudged;
    }
  }
  CHECK(misjudged == 0);
}

TEST_CASE("records cannot be swapped", "[container]") {
  const Text archive = compress(random_text(5 * full_record, 2), {.spec = "noop"});
  const std::vector<size_t> at = record_starts(archive);
  const Text swapped = replaced(archive, at[2], at[4] - at[2],
                                part_of(archive, at[3], at[4]) + part_of(archive, at[2], at[3]));
  CHECK(error_of([&] { extracted(swapped, full_record, 10); }) == ErrorCode::corrupt);
  CHECK(reading_error(swapped) == ErrorCode::corrupt);
}

TEST_CASE("the start of one archive and the rest of another never give mixed bytes", "[container]") {
  const size_t shared = GENERATE(size_t{0}, full_record + 10);
  const Options options{.spec = GENERATE("noop", "zstd(1,64K)")};
  const Text first = random_text(shared, 1) + random_text(400000, 2);
  const Text second = random_text(shared, 1) + random_text(400000, 3);
  const Text start = compress(first, options);
  const Text rest = compress(second, options);
  const std::vector<size_t> at = record_starts(start);
  const auto differs_at = static_cast<size_t>(std::ranges::mismatch(start, rest).in1 - start.begin());
  for (size_t i = 0; i + 2 < at.size(); ++i) {
    for (const size_t joint : {at[i], at[i] + 5000}) {
      if (joint <= differs_at || joint > at[at.size() - 3]) continue;
      CAPTURE(shared, options.spec, joint);
      const Text mixed = part_of(start, 0, joint) + part_of(rest, joint);
      CHECK(reading_error(mixed) == ErrorCode::corrupt);
      CHECK(error_of([&] { extracted(mixed, 1, first.size() - 2); }) == ErrorCode::corrupt);
      const Text piped = decoded_until_failure(mixed);
      CHECK((piped == part_of(first, 0, piped.size())));
      const Salvaged salvaged(mixed);
      CHECK((salvaged.is_true_to(first) || salvaged.is_true_to(second)));
      CHECK(salvaged.kept() > 0);
    }
  }
}

TEST_CASE("errors tell foreign files, newer archives and damage apart", "[container]") {
  const Text plain = text("content");
  const Text good = Forge("noop@1").data(10, plain).end(plain);
  CHECK(reading_error(good) == std::nullopt);
  CHECK(reading_error(plain) == ErrorCode::not_an_archive);
  CHECK(reading_error(Text(10, 0) + good) == ErrorCode::not_an_archive);
  CHECK(reading_error(flipped(good, 4, 2)) == ErrorCode::unsupported);
  CHECK(reading_error(Forge(text("noop@1"), 2).data(10, plain).end(plain)) == std::nullopt);
  CHECK(reading_error(Forge(text("noop@1"), 3).data(10, plain).end(plain)) == ErrorCode::corrupt);
  CHECK(reading_error(Forge(text("noop@1") + Text{9}).end({})) == ErrorCode::unsupported);
  CHECK(reading_error(Forge("noop@1").data(10, plain).end(plain, plain.size(), 2)) == ErrorCode::unsupported);
  CHECK(reading_error(Forge("noop@1").data(10, plain).end(plain, plain.size(), 1)) == ErrorCode::corrupt);
  CHECK(reading_error(good + text("garbage")) == ErrorCode::corrupt);
  CHECK(reading_error(Forge("auto@1").data(10, plain).end(plain)) == ErrorCode::corrupt);
  CHECK(reading_error(Forge("noop@1").data(10, plain).end(text("CONTENT"))) == ErrorCode::corrupt);
  CHECK(reading_error(Forge("noop@1").data(10, plain).end(plain, unlimited)) == ErrorCode::corrupt);
  CHECK(reading_error(Forge("noop@1").data(8, plain).data(10, plain).spoil_index().end(plain + plain)) ==
        ErrorCode::corrupt);
  const auto decoding_error = [](const Text& archive) { return error_of([&] { decompress(archive); }); };
  CHECK(decoding_error(Forge("noop@1").data(10, plain).record(6, {}).end(plain)) == ErrorCode::unsupported);
  CHECK(decoding_error(Forge("noop@1").data(8, plain).end(plain)) == ErrorCode::corrupt);
  CHECK(decoding_error(Forge("noop@1").data(10, plain).data(10, plain).end(plain + plain)) ==
        ErrorCode::corrupt);
}

TEST_CASE("optional records and header fields are skipped", "[container]") {
  const Text plain = text("content");
  const Text archive = Forge(text("noop@1") + Text{5, 0, 16, 2, 'a', 'b', 31, 0})
                           .data(8, plain)
                           .record(0x80, text("a"))
                           .data(10, plain)
                           .record(0xFF, {})
                           .end(plain + plain);
  CHECK(decompress(archive) == plain + plain);
  CHECK(extracted(archive, 1) == part_of(plain + plain, 1));
}

TEST_CASE("joined archives are one content, with or without zeros after each", "[container]") {
  const Text first = versioned_text(3000, 3, 1);
  const Text second = wordy_text(5000, 2);
  const size_t sectors = GENERATE(0U, 1U, 600U);
  const auto pad = [&](const Text& start) {
    return sectors == 0 ? start : padded(start) + Text(512 * (sectors - 1), 0);
  };
  const Text archive =
      pad(pad(pad(compress(first)) + compress({}) + with_recovery(second, 0.05, {.spec = "lz78"})) +
          compress(first, {.spec = "lzma"}));
  const Text plain = first + second + first;
  CHECK((decompress(archive) == plain));

  MemorySource source(archive);
  CHECK(inspect(source).size() == 4);
  CHECK(inspect_stream(source).back().content_size == first.size());
  Reader reader(source);
  CHECK(reader.size() == plain.size());
  for (const size_t offset : {size_t{0}, first.size() - 1, first.size(), plain.size() - 10, plain.size()}) {
    Text range(6000);
    range.resize(reader.read(offset, range));
    CHECK((range == part_of(plain, offset, offset + 6000)));
  }
  CHECK(extracted(archive, unlimited).empty());
}

TEST_CASE("a small file costs at most 100 bytes more than with zstd", "[container]") {
  const int level = GENERATE(min_level, default_level, max_level);
  for (const size_t size : {0U, 1U, 100U, 1000U, 20000U, 40000U}) {
    // No model gains on this, and every size in its archive takes as many bytes as it can.
    Text digits = random_text(size, 3);
    for (uint8_t& digit : digits) digit %= 16;
    for (const Text& plain : {random_text(size, 1), wordy_text(size, 2), periodic_text(size, 7), digits}) {
      CAPTURE(level, size);
      // The stage's frames take at least 13 bytes. The zstd command adds a checksum of 4, and writes 13
      // bytes for an empty file.
      const size_t with_zstd =
          size == 0 ? 13 : payload_of(compress(plain, {.spec = "zstd(3)"})).size() - 13 + 4;
      CHECK(compress(plain, {.level = level}).size() <= with_zstd + 100);
    }
  }
}

TEST_CASE("an empty spec in a header keeps its meaning", "[container]") {
  const Text archive = compress(text("small"));
  CHECK(part_of(archive, 5, 9) == Text{0xC1, 1, 1, 0x80 + default_level});
  // The other parameters only steer the search.
  const std::string spec = spec_of(archive);
  CHECK_THAT(spec, Catch::StartsWith(
                       "longrange@1(literals=zstd@1(level=4,block=16M),copies=zstd@1(level=3),block=1536K,"));
  CHECK_THAT(spec, Catch::Contains(",filters=none,"));
}

}  // namespace refrain::test
