#include "container/format1.hpp"

#include "io/byte_reader.hpp"

namespace refrain::container::format1 {
namespace {

bool is_skipped(Type type) { return static_cast<uint8_t>(type) >= 0x80; }

size_t body_size_in(Bytes start) { return start.size() < prefix_size ? 0 : load<uint32_t>(start) >> 8; }

std::optional<Record> verified(Bytes bytes, uint64_t seed) {
  if (body_size_in(bytes) + overhead != bytes.size()) return std::nullopt;
  const Bytes covered = bytes.first(bytes.size() - sizeof(uint64_t));
  const auto checksum = load<uint64_t>(bytes, covered.size());
  if (checksum != hash64(covered, seed)) return std::nullopt;
  return Record{
      .type = static_cast<Type>(bytes[0]), .body = covered.subspan(prefix_size), .checksum = checksum};
}

Record read_at(RandomSource& archive, const Member& member, uint64_t offset, size_t size, Buffer& storage) {
  storage.resize(size);
  archive.read_at(member.offset + offset, storage.bytes());
  const std::optional<Record> record = verified(storage.bytes(), member.header_digest + offset);
  if (!record) throw_damaged(member.offset + offset, "a checksum does not match");
  return *record;
}

class Reader final : public MemberReader {
 public:
  explicit Reader(Window& window) {
    member_ = {.version = version,
               .header = {.spec = "", .choice = std::nullopt},
               .offset = window.position(),
               .header_digest = version};
    consume(window, signature.size());
    Record record = next(window);
    expect(record.type == Type::header, "the header is missing");
    expect(!record.body.empty(), "the header holds no spec");
    member_.header.spec = checked_spec(record.body);
    member_.header_digest = record.checksum;
    consume(window, record.size());
    // Looking at the type alone keeps a damaged first data record from hiding the header.
    const auto next_type = [&] { return static_cast<Type>(window.at_end() ? 0 : window.peek(1)[0]); };
    if (next_type() == Type::reference) {
      record = next(window);
      Cursor fields(record.body);
      member_.header.reference = {.size = fields.word()};
      copy_bytes(fields.take(sizeof(Hash128)), member_.header.reference->hash);
      fields.expect_end();
      consume(window, record.size());
    }
    while (is_skipped(next_type())) consume(window, next(window).size());
    member_.payload_offset = member_.size;
  }

  std::optional<Bytes> step(Window& window) override {
    if (member_.end_offset != 0) return std::nullopt;
    const Record record = next(window);
    if (record.type == Type::data) {
      expect(!record.body.empty() && !payload_ended_, "a data record has the wrong size");
      payload_size_ += record.body.size();
      payload_ended_ = record.body.size() < data_size;
      consume(window, record.size());
      return record.body;
    }
    expect(record.type == Type::end || is_skipped(record.type));
    if (record.type == Type::end) {
      Member ended = member_;
      parse_end(record, ended);
      expect(ended.end.payload_size == payload_size_ && ended.end_offset == member_.size,
             "the end record does not agree with the archive");
      member_ = ended;
      window.skip(record.size());
    } else {
      consume(window, record.size());
    }
    payload_ended_ = true;
    return Bytes();
  }

 private:
  Record next(Window& window) const {
    const std::optional<Record> record = peek_record(window, 0, member_.header_digest, member_.size);
    if (!record) {
      const size_t size = std::min(body_size_in(window.peek(prefix_size)), data_size) + overhead;
      throw_damaged(window.position(), window.peek(size).size() < size ? "the data ends too early"
                                                                       : "a checksum does not match");
    }
    if (record->type > Type::end && !is_skipped(record->type)) {
      throw Error(ErrorCode::unsupported, "the archive has a kind of record that needs a newer refrain");
    }
    return *record;
  }
};

}  // namespace

std::optional<Record> peek_record(Window& window, size_t ahead, uint64_t base, uint64_t offset) {
  const size_t body_size = body_size_in(window.peek(prefix_size, ahead));
  if (body_size > data_size) return std::nullopt;
  return verified(window.peek(body_size + overhead, ahead), base + offset);
}

std::optional<uint64_t> claimed_member_size(Bytes record) {
  if (record.size() != end_size || load<uint32_t>(record) != prefix_of(Type::end, end_size - overhead)) {
    return std::nullopt;
  }
  const auto size = load<uint64_t>(record, end_size - (2 * sizeof(uint64_t)));
  return size > end_size + signature.size() ? std::optional(size) : std::nullopt;
}

void parse_end(const Record& record, Member& member) {
  Cursor fields(record.body);
  member.end = {.content_size = fields.word(), .content_hash = fields.word(), .payload_size = fields.word()};
  member.size = fields.word();
  fields.expect_end();
  if (member.end.content_size > max_content_size || member.end.payload_size > member.size ||
      member.size > max_content_size || member.size < end_size) {
    throw_corrupt("the end record holds an impossible size");
  }
  member.end_offset = member.size - end_size;
  member.identity = identity_of(record.checksum, 0);
}

std::unique_ptr<MemberReader> open_member(Window& window) { return std::make_unique<Reader>(window); }

void read_end(RandomSource& archive, uint64_t end, Member& member) {
  Buffer storage;
  parse_end(read_at(archive, member, end - end_size - member.offset, end_size, storage), member);
  const uint64_t payload = member.end.payload_size;
  if (member.payload_offset + payload + (divide_up(payload, data_size) * overhead) > member.end_offset) {
    throw_damaged(end - end_size, "the end record does not agree with the archive");
  }
}

Bytes read_data(RandomSource& archive, const Member& member, uint64_t number, Buffer& storage) {
  const uint64_t offset = member.payload_offset + (number * stride);
  const size_t size = std::min(data_size, member.end.payload_size - (number * data_size));
  const Record record = read_at(archive, member, offset, size + overhead, storage);
  if (record.type != Type::data) throw_damaged(member.offset + offset, "a record is out of place");
  return record.body;
}

}  // namespace refrain::container::format1
