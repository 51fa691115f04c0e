#include "container/member_index.hpp"

#include <algorithm>

#include "container/member_reader.hpp"
#include "io/streams.hpp"

namespace refrain::container {
namespace {

Member read_start(RandomSource& archive, uint64_t offset, uint64_t size) {
  Slice bytes(archive, offset, size);
  ByteReader in(bytes, 4 * KiB);
  const MemberReader reader(in, offset == 0);
  return {.header = reader.header(),
          .end = {},
          .seeds = reader.seeds(),
          .offset = offset,
          .payload_offset = reader.payload_offset()};
}

Member member_ending_at(RandomSource& archive, uint64_t end_offset) {
  std::array<uint8_t, end_record_size> record{};
  if (end_offset < record.size()) throw_truncated();
  archive.read_at(end_offset - record.size(), record);
  // The checksum needs the header, and the header is found through this field.
  const auto size = load<uint64_t>(record, record.size() - (2 * sizeof(uint64_t)));
  if (record[0] != static_cast<uint8_t>(RecordType::end) || size > end_offset || size < record.size()) {
    throw_corrupt("it does not close with an end record, so it is cut short or garbage follows it");
  }
  Member member = read_start(archive, end_offset - size, size);
  member.end = parse_end(open_record(record, member.seeds.at(size - record.size())).body);
  const uint64_t payload = member.end.payload_size;
  if (member.payload_offset + payload + (divide_up(payload, max_body_size) * record_overhead) >
      size - record.size()) {
    throw_corrupt("the end record does not agree with the archive");
  }
  return member;
}

}  // namespace

std::vector<Member> find_members(RandomSource& archive, uint64_t memory) {
  // The start says best whether this is an archive at all.
  read_start(archive, 0, archive.size());
  std::vector<Member> members;
  uint64_t held = 0;
  for (uint64_t end = archive.size(); end > 0; end = members.back().offset) {
    members.push_back(member_ending_at(archive, end));
    // While a vector grows, it takes three times its size.
    held += (3 * sizeof(Member)) + members.back().header.spec.size();
    if (held > memory) {
      throw Error(ErrorCode::memory_limit,
                  "the archive has too many members to list within the memory limit");
    }
  }
  std::ranges::reverse(members);
  return members;
}

Bytes Payload::body(uint64_t number) {
  if (loaded_ == number) return loaded_body_;
  loaded_.reset();
  const uint64_t offset = member_.payload_offset + (number * (max_body_size + record_overhead));
  storage_.resize(std::min(max_body_size, size() - (number * max_body_size)) + record_overhead);
  archive_.read_at(member_.offset + offset, storage_.bytes());
  const Record record = open_record(storage_.bytes(), member_.seeds.at(offset));
  if (record.type != RecordType::data) throw_corrupt("a record is out of place");
  loaded_ = number;
  return loaded_body_ = record.body;
}

void Payload::read_at(uint64_t offset, MutableBytes out) {
  if (offset > size() || out.size() > size() - offset) throw_truncated();
  while (!out.empty()) {
    const Bytes rest = body(offset / max_body_size).subspan(offset % max_body_size);
    const size_t count = std::min(rest.size(), out.size());
    copy_bytes(rest.first(count), out);
    offset += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain::container
