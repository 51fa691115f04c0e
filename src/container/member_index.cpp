#include "container/member_index.hpp"

#include <algorithm>

#include "container/format1.hpp"
#include "container/parity_layout.hpp"

namespace refrain::container {
namespace {

// Most headers and end records are this short, so one read usually finds them.
constexpr size_t first_look = 4 * KiB;

void add_member(std::vector<Member>& members, Member member, uint64_t& memory) {
  // While a vector grows, it takes three times its size.
  const uint64_t size = (3 * sizeof(Member)) + member.header.spec.size();
  if (size > memory)
    throw Error(ErrorCode::memory_limit, "the archive has too many members to list within the memory limit");
  memory -= size;
  members.push_back(std::move(member));
}

Bytes read_before(RandomSource& archive, uint64_t end, size_t count, Buffer& storage) {
  storage.resize(std::min(end, count));
  archive.read_at(end - storage.size(), storage.bytes());
  return storage.bytes();
}

// Where the zeros start that lie just before `end`.
uint64_t before_zeros(RandomSource& archive, uint64_t end) {
  Buffer storage;
  for (size_t count = 64; end > 0; count = std::min(4 * count, 256 * KiB)) {
    const Bytes bytes = read_before(archive, end, count, storage);
    const auto last = std::find_if(bytes.rbegin(), bytes.rend(), [](uint8_t byte) { return byte != 0; });
    end -= static_cast<uint64_t>(last - bytes.rbegin());
    if (last != bytes.rend()) break;
  }
  return end;
}

std::optional<Record> record_ending_at(RandomSource& archive, uint64_t end, Buffer& storage) {
  // A false prefix that claims exactly the right size is rare, unless it is crafted.
  size_t tries = 8;
  for (const size_t count : {first_look, max_record_size}) {
    const Bytes bytes = read_before(archive, end, count, storage);
    for (size_t size = 1; size <= bytes.size() && tries > 0; ++size) {
      if (bytes.last(size)[0] != sync_byte || claimed_size(bytes.last(size)) != size) continue;
      if (const std::optional<Record> record = open_record(bytes.last(size))) return record;
      --tries;
    }
  }
  return std::nullopt;
}

Member read_start(RandomSource& archive, uint64_t begin, uint64_t end) {
  Slice bytes(archive, begin, end - begin);
  Window window(bytes, begin);
  return open_member(window)->member();
}

std::optional<Member> member_ending_at(RandomSource& archive, const uint64_t end) {
  Buffer storage;
  std::optional<Record> record = record_ending_at(archive, end, storage);
  uint64_t recovery_size = 0;
  if (record && record->type == RecordType::recovery) {
    const RecoveryRecord last = parse_recovery(record->body);
    recovery_size = last.section.end() - last.section.offset;
    if (last.number + 1 != last.section.record_count() || recovery_size > end) return std::nullopt;
    record = record_ending_at(archive, end - recovery_size, storage);
  }
  if (!record || record->type != RecordType::end) return std::nullopt;
  const Trailer trailer = parse_trailer(record->body);
  const uint64_t size = trailer.offset + record->size + recovery_size;
  if (size > end) return std::nullopt;
  Member member = read_start(archive, end - size, end);
  if (member.version == format1::version || member.header != trailer.header ||
      (member.header.recovery != 0) != (recovery_size != 0)) {
    return std::nullopt;
  }
  member.end = trailer.end;
  member.identity = identity_of(record->checksum, record->tie.member);
  member.size = size;
  member.end_offset = trailer.offset;
  return member;
}

// Its checksum may end in zero bytes, so it ends anywhere from `end` to `limit`.
std::optional<Member> format1_ending_at(RandomSource& archive, uint64_t end, uint64_t limit) {
  Buffer storage;
  for (limit = std::min(limit, end + sizeof(uint64_t)); end <= limit; ++end) {
    const auto size = format1::claimed_member_size(read_before(archive, end, format1::end_size, storage));
    if (!size || *size > end) continue;
    Member member = read_start(archive, end - *size, end);
    if (member.version != format1::version) break;
    format1::read_end(archive, end, member);
    return member;
  }
  return std::nullopt;
}

// Empty if it fails.
std::vector<Member> members_from_end(RandomSource& archive, uint64_t memory) {
  std::vector<Member> members;
  for (uint64_t limit = archive.size(); limit > 0; limit = members.back().offset) {
    const uint64_t end = before_zeros(archive, limit);
    std::optional<Member> member = format1_ending_at(archive, end, limit);
    if (!member) member = member_ending_at(archive, end);
    if (!member || !is_padding(member->offset + member->size, limit, member->version)) return {};
    add_member(members, std::move(*member), memory);
  }
  std::ranges::reverse(members);
  Lineage lineage;
  for (const Member& member : members) {
    if (!lineage.accepts(member.header)) return {};
    lineage.add(member.identity, member.end.content_size);
  }
  return members;
}

}  // namespace

std::vector<Member> read_members(Source& archive, uint64_t memory, const UseUnfinished& unfinished) {
  std::vector<Member> members;
  for (ArchiveReader reader(archive, nullptr, unfinished); reader.next_member();)
    add_member(members, reader.finish(), memory);
  return members;
}

std::vector<Member> find_members(RandomSource& archive, uint64_t memory, const UseUnfinished& unfinished) {
  try {
    if (std::vector<Member> members = members_from_end(archive, memory); !members.empty()) return members;
  } catch (const Error& error) {
    if (!may_be_damage(error)) throw;
  }
  Slice in(archive);
  return read_members(in, memory, unfinished);
}

bool ends_with_record(RandomSource& file) {
  Buffer storage;
  return record_ending_at(file, file.size(), storage).has_value();
}

Payload::Payload(RandomSource& archive, const Member& member, uint64_t memory)
    : archive_(archive), member_(member) {
  if (member.version == format1::version) return;
  index_ = read_index(archive, member.offset + member.end_offset,
                      {.offset = member.payload_offset, .sum = static_cast<uint32_t>(member.header_digest)},
                      memory);
  if (size() == 0) return;
  // If the start of another archive was written over this one, no range should pass for its content.
  // Mere damage to the first record concerns only the ranges that need it.
  auto first = std::make_shared<LoadedRecord>();
  first->storage = read_range(archive, {member.offset + index_[0].offset,
                                        std::min(index_[1].offset - index_[0].offset, max_record_size)});
  if (const auto record = open_record(first->storage.bytes())) first->bytes = checked_data(*record, 0);
  latest_ = std::move(first);
}

Bytes Payload::checked_data(const Record& record, size_t number) const {
  const IndexEntry& entry = index_[number];
  const IndexEntry& next = index_[number + 1];
  if (is_data(record.type) && record.tie.sum == entry.sum && record.sum_after() == next.sum) {
    const Data data = parse_data(record);
    if (data.payload_offset == entry.payload_offset &&
        data.bytes.size() == next.payload_offset - entry.payload_offset) {
      return data.bytes;
    }
  }
  throw_damaged(member_.offset + entry.offset, "a record belongs to another archive or place");
}

std::shared_ptr<const Payload::LoadedRecord> Payload::record_at(uint64_t offset) const {
  std::unique_lock lock(mutex_);
  if (latest_ && offset - latest_->offset < latest_->bytes.size()) return latest_;
  lock.unlock();
  auto loaded = std::make_shared<LoadedRecord>();
  if (member_.version == format1::version) {
    loaded->offset = offset - (offset % format1::data_size);
    loaded->bytes = format1::read_data(archive_, member_, offset / format1::data_size, loaded->storage);
  } else {
    const auto next = std::ranges::upper_bound(index_, offset, {}, &IndexEntry::payload_offset);
    const auto number = static_cast<size_t>(next - index_.begin()) - 1;
    loaded->offset = index_[number].payload_offset;
    loaded->bytes = checked_data(read_record(archive_, member_.offset + index_[number].offset,
                                             member_.offset + next->offset, loaded->storage),
                                 number);
  }
  lock.lock();
  return latest_ = std::move(loaded);
}

void Payload::read_at(uint64_t offset, MutableBytes out) const {
  if (offset > size() || out.size() > size() - offset) throw_truncated();
  while (!out.empty()) {
    const auto record = record_at(offset);
    const size_t count = copy_some(record->bytes.subspan(offset - record->offset), out);
    offset += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain::container
