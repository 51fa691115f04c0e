#include "container/records.hpp"

namespace refrain::container {

void seal_record(MutableBytes record, RecordType type, uint64_t seed) {
  const size_t body_size = record.size() - record_overhead;
  store(record, 0, static_cast<uint32_t>(static_cast<uint8_t>(type) | (body_size << 8)));
  const size_t covered = record_prefix_size + body_size;
  store(record, covered, hash64(record.first(covered), seed));
}

Record open_record(Bytes record, uint64_t seed) {
  const size_t body_size = record.size() - record_overhead;
  const size_t covered = record_prefix_size + body_size;
  if (load<uint32_t>(record) >> 8 != body_size ||
      load<uint64_t>(record, covered) != hash64(record.first(covered), seed)) {
    throw_corrupt("a checksum does not match");
  }
  return {.type = static_cast<RecordType>(record[0]), .body = record.subspan(record_prefix_size, body_size)};
}

Buffer encode(const Reference& reference) {
  Buffer body;
  store(body.extend(sizeof(uint64_t)), 0, reference.size);
  body.write(reference.hash);
  return body;
}

Buffer encode(const End& end) {
  Buffer body;
  for (const uint64_t field : {end.content_size, end.content_hash, end.payload_size, end.member_size}) {
    store(body.extend(sizeof field), 0, field);
  }
  return body;
}

Reference parse_reference(Bytes body) {
  Cursor fields(body);
  Reference reference{.size = fields.word()};
  copy_bytes(fields.take(reference.hash.size()), reference.hash);
  fields.expect_end();
  return reference;
}

End parse_end(Bytes body) {
  Cursor fields(body);
  const End end{.content_size = fields.word(),
                .content_hash = fields.word(),
                .payload_size = fields.word(),
                .member_size = fields.word()};
  fields.expect_end();
  if (end.content_size > max_content_size || end.payload_size > end.member_size) {
    throw_corrupt("the end record holds an impossible size");
  }
  return end;
}

}  // namespace refrain::container
