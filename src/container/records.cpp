#include "container/records.hpp"

#include <algorithm>

namespace refrain::container {
namespace {

constexpr uint8_t frame_flag = 1;
constexpr uint8_t last_flag = 2;

// The fields that may follow the spec. No tag is a character of a spec.
enum class Field : uint8_t {
  reference = 1,
  addition = 2,
  recovery = 3,
  hash_kind = 4,
  choice = 5,
  chosen_spec = 6,
  anchor = 7,
  // From here on they say their size, so that a reader can skip those that it does not know.
  first_optional = 16,
  last_optional = 31,
};

// The bits of Field::choice.
constexpr unsigned level_bits = 0x0F;
constexpr unsigned with_inflate_bit = 0x10;
constexpr unsigned without_inflate_bit = 0x20;
// Takes the place of the tag, where a small file has no byte to spare.
constexpr uint8_t untagged_bit = 0x80;

size_t suffix_size(RecordType type) { return (is_tied(type) ? 2 : 1) * sizeof(uint64_t); }

// The top bit is set so that a member never ends in a zero byte, and padding can be told from it.
uint64_t checksum_of(const Record& record, Bytes tie) {
  return (is_tied(record.type) ? hash64(tie, record.digest) : record.digest) | (uint64_t{1} << 63);
}

struct Prefix {
  RecordType type;
  size_t size;
  size_t body_size;

  [[nodiscard]] size_t record_size() const { return size + body_size + suffix_size(type); }
};

// It never throws, since a scan calls it on noise.
std::optional<Prefix> parse_prefix(Bytes start) {
  if (start.empty() || start[0] != sync_byte) return std::nullopt;
  size_t body_size = 0;
  for (size_t i = 2; i < std::min(start.size(), max_prefix_size); ++i) {
    body_size |= size_t{start[i] & 0x7FU} << (7 * (i - 2));
    if (start[i] >= 0x80) continue;
    if (body_size > max_body_size || (i > 2 && start[i] == 0)) break;
    return Prefix{.type = static_cast<RecordType>(start[1]), .size = i + 1, .body_size = body_size};
  }
  return std::nullopt;
}

[[noreturn]] void throw_bad_record(Bytes start, uint64_t offset) {
  const bool cut = start.size() < std::max(claimed_size(start), max_prefix_size);
  throw_damaged(offset, cut ? "the data ends too early" : "a checksum does not match");
}

[[noreturn]] void throw_newer(const std::string& what) {
  throw Error(ErrorCode::unsupported, "the archive has " + what + " that needs a newer refrain");
}

HashKind parse_hash_kind(uint8_t kind) {
  if (kind > static_cast<uint8_t>(HashKind::summed)) throw_newer("a kind of content hash");
  return static_cast<HashKind>(kind);
}

Choice parse_choice(uint8_t bits) {
  if (bits > (without_inflate_bit | level_bits)) throw_newer("a field in its header");
  Choice choice{.level = bits & level_bits};
  if (bits > level_bits) choice.inflate = (bits & with_inflate_bit) != 0;
  return choice;
}

}  // namespace

size_t record_size(RecordType type, size_t body_size) {
  return 2 + varint_size(body_size) + body_size + suffix_size(type);
}

size_t claimed_size(Bytes start) {
  const std::optional<Prefix> prefix = parse_prefix(start);
  return prefix ? prefix->record_size() : 0;
}

std::optional<Record> open_record(Bytes start) {
  const std::optional<Prefix> prefix = parse_prefix(start);
  if (!prefix || prefix->record_size() > start.size()) return std::nullopt;
  const size_t hashed = prefix->size + prefix->body_size;
  Record record{.type = prefix->type,
                .body = start.subspan(prefix->size, prefix->body_size),
                .digest = hash64(start.first(hashed)),
                .checksum = load<uint64_t>(start, prefix->record_size() - sizeof(uint64_t)),
                .size = prefix->record_size()};
  const Bytes tie = start.subspan(hashed, sizeof(uint64_t));
  if (record.checksum != checksum_of(record, tie)) return std::nullopt;
  if (is_tied(record.type)) record.tie = {.member = load<uint32_t>(tie), .sum = load<uint32_t>(tie, 4)};
  return record;
}

std::optional<Record> peek_record(Window& window, size_t ahead) {
  return open_record(window.peek(claimed_size(window.peek(max_prefix_size, ahead)), ahead));
}

Record expect_record(Window& window) {
  const std::optional<Record> record = peek_record(window);
  if (!record) throw_bad_record(window.peek(max_record_size), window.position());
  if (!is_known(record->type) && !is_optional(record->type)) throw_newer("a kind of record");
  return *record;
}

Record read_record(RandomSource& archive, uint64_t offset, uint64_t limit, Buffer& storage) {
  const auto read = [&](size_t size) {
    storage.resize(std::min(size, saturating_subtract(limit, offset)));
    if (!storage.empty()) archive.read_at(offset, storage.bytes());
    return storage.bytes();
  };
  const std::optional<Record> record =
      open_record(read(std::max(claimed_size(read(max_prefix_size)), max_prefix_size)));
  if (!record) throw_bad_record(storage.bytes(), offset);
  return *record;
}

Record RecordBuilder::seal(RecordType type, const Chain& chain, Bytes fields) {
  const size_t body_size = fields.size() + size();
  std::array<uint8_t, 2 + max_varint_size> prefix{sync_byte, static_cast<uint8_t>(type)};
  const size_t prefix_size = 2 + store_varint(MutableBytes(prefix).subspan(2), body_size);
  start_ = headroom - fields.size() - prefix_size;
  copy_bytes(Bytes(prefix).first(prefix_size), storage_.bytes().subspan(start_));
  copy_bytes(fields, storage_.bytes().subspan(start_ + prefix_size));

  Record record{.type = type, .digest = hash64(bytes())};
  if (is_tied(type)) {
    record.tie = chain.tie_for(record.digest);
    write_word(storage_, record.tie.member);
    write_word(storage_, record.tie.sum);
  }
  record.checksum = checksum_of(record, storage_.bytes().last(sizeof(uint64_t)));
  write_word(storage_, record.checksum);
  record.body = bytes().subspan(prefix_size, body_size);
  record.size = bytes().size();
  return record;
}

Record seal_data(RecordBuilder& builder, const Data& data, const Chain& chain) {
  std::array<uint8_t, 2 * max_varint_size> fields{};
  size_t size = store_varint(fields, data.payload_offset);
  if (data.frame) size += store_varint(MutableBytes(fields).subspan(size), *data.frame);
  const auto type =
      static_cast<uint8_t>(RecordType::data) | (data.frame ? frame_flag : 0) | (data.last ? last_flag : 0);
  return builder.seal(static_cast<RecordType>(type), chain, Bytes(fields).first(size));
}

Data parse_data(const Record& record) {
  const auto flags = static_cast<uint8_t>(record.type);
  Cursor fields(record.body);
  Data data{.payload_offset = fields.varint(max_content_size), .last = (flags & last_flag) != 0};
  if ((flags & frame_flag) != 0) data.frame = fields.varint(max_content_size);
  data.bytes = fields.rest();
  if (data.bytes.empty() || data.bytes.size() > max_data_size) {
    throw_corrupt("a data record has the wrong size");
  }
  return data;
}

void write_header(Sink& out, const Header& header) {
  const auto tag = [&](Field field) { write_word(out, static_cast<uint8_t>(field)); };
  out.write(bytes_of(header.spec));
  if (header.reference) {
    tag(Field::reference);
    write_varint(out, header.reference->size);
    out.write(header.reference->hash);
  }
  if (header.addition) {
    tag(Field::addition);
    write_varint(out, header.addition->members);
    write_varint(out, header.addition->content_size);
    write_word(out, header.addition->lineage);
  }
  if (header.recovery != 0) {
    tag(Field::recovery);
    write_varint(out, header.recovery);
  }
  if (header.hash_kind != HashKind::whole) {
    tag(Field::hash_kind);
    write_word(out, static_cast<uint8_t>(header.hash_kind));
  }
  if (!header.choice) return;
  const auto& [level, inflate, chosen_spec] = *header.choice;
  if (!header.spec.empty()) tag(Field::choice);
  const unsigned inflate_bit = inflate == true ? with_inflate_bit : without_inflate_bit;
  write_word(out, static_cast<uint8_t>(level | (inflate ? inflate_bit : 0) |
                                       (header.spec.empty() ? untagged_bit : 0U)));
  if (!chosen_spec.empty()) {
    tag(Field::chosen_spec);
    write_varint(out, chosen_spec.size());
    out.write(bytes_of(chosen_spec));
  }
  if (header.addition && header.addition->anchor) {
    tag(Field::anchor);
    write_word(out, header.addition->anchor->first_identity);
    write_word(out, header.addition->anchor->last_id);
    write_varint(out, header.addition->anchor->archive_distance);
  }
}

Header parse_header(Bytes body) {
  Cursor fields(body);
  const auto spec_end = std::ranges::find_if(body, [](uint8_t c) { return c <= ' ' || c >= untagged_bit; });
  Header header{.spec = checked_spec(fields.take(static_cast<size_t>(spec_end - body.begin())))};
  const auto has = [&](Field field) {
    const bool found = !fields.at_end() && fields.rest()[0] == static_cast<uint8_t>(field);
    if (found) fields.byte();
    return found;
  };
  if (has(Field::reference)) {
    header.reference = {.size = fields.varint()};
    copy_bytes(fields.take(header.reference->hash.size()), header.reference->hash);
  }
  if (has(Field::addition)) {
    header.addition = {.members = fields.varint(Addition::max_members),
                       .content_size = fields.varint(max_content_size),
                       .lineage = fields.word()};
  }
  if (has(Field::recovery)) {
    header.recovery = static_cast<unsigned>(fields.varint(Header::max_recovery));
    if (header.recovery < Header::min_recovery) throw_corrupt("a number is out of range");
  }
  if (has(Field::hash_kind)) {
    header.hash_kind = parse_hash_kind(fields.byte());
    if (header.hash_kind == HashKind::whole) throw_corrupt("a number is out of range");
  }
  if (has(Field::choice)) {
    header.choice = parse_choice(fields.byte());
  } else if (!fields.at_end() && fields.rest()[0] >= untagged_bit) {
    header.choice = parse_choice(fields.byte() ^ untagged_bit);
  } else {
    header.choice.reset();
  }
  if (header.choice) {
    if (has(Field::chosen_spec)) header.choice->spec = checked_spec(fields.take(fields.varint()));
    if (header.addition && has(Field::anchor)) {
      header.addition->anchor = {.first_identity = fields.word(),
                                 .last_id = load<uint32_t>(fields.take(sizeof(uint32_t))),
                                 .archive_distance = fields.varint(2 * max_content_size)};
    }
    for (auto tag = static_cast<uint8_t>(Field::first_optional);
         tag <= static_cast<uint8_t>(Field::last_optional); ++tag) {
      if (has(static_cast<Field>(tag))) fields.take(fields.varint());
    }
  }
  if (!fields.at_end()) throw_newer("a field in its header");
  return header;
}

void write_trailer(Sink& out, const Trailer& trailer) {
  write_varint(out, trailer.end.payload_size);
  write_varint(out, trailer.end.content_size);
  write_word(out, static_cast<uint8_t>(trailer.header.hash_kind));
  write_word(out, trailer.end.content_hash);
  write_varint(out, trailer.offset);
  write_varint(out, trailer.index_distance);
  if (trailer.index_distance != 0) write_word(out, trailer.index_hash);
  write_header(out, trailer.header);
}

Trailer parse_trailer(Bytes body) {
  Cursor fields(body);
  Trailer trailer;
  trailer.end.payload_size = fields.varint(max_content_size);
  trailer.end.content_size = fields.varint(max_content_size);
  const HashKind hash_kind = parse_hash_kind(fields.byte());
  trailer.end.content_hash = fields.word();
  trailer.offset = fields.varint(2 * max_content_size);
  trailer.index_distance = fields.varint(trailer.offset);
  if (trailer.index_distance != 0) trailer.index_hash = fields.word();
  trailer.header = parse_header(fields.rest());
  if (hash_kind != trailer.header.hash_kind) throw_corrupt("the end record names two kinds of content hash");
  if (trailer.end.payload_size > trailer.offset) throw_corrupt("the end record holds an impossible size");
  return trailer;
}

}  // namespace refrain::container
