#include "container/record_index.hpp"

namespace refrain::container {
namespace {

// Two varints and a sum.
constexpr size_t min_entry_size = 2 + sizeof(uint32_t);

}  // namespace

void write_index_entry(Sink& out, std::optional<IndexEntry>& previous, const IndexEntry& entry) {
  if (previous) {
    const uint64_t size = entry.payload_offset - previous->payload_offset;
    write_varint(out, max_data_size - size);
    write_varint(out, entry.offset - previous->offset - size);
    write_word(out, entry.sum);
  }
  previous = entry;
}

std::vector<IndexEntry> read_index(RandomSource& archive, uint64_t end_position, const IndexEntry& first,
                                   uint64_t memory) {
  Buffer storage;
  const Record end = read_record(archive, end_position, archive.size(), storage);
  const Trailer trailer = parse_trailer(end.body);
  const auto expect = [&](bool holds) {
    if (!holds) throw_damaged(end_position, "the record index does not agree with the end record");
  };
  expect(trailer.index_distance <= end_position && first.offset <= trailer.offset);

  Buffer index;
  for (uint64_t position = end_position - trailer.index_distance; position < end_position;) {
    const Record record = read_record(archive, position, end_position, storage);
    if (record.type == RecordType::index) index.write(record.body);
    position += record.size;
    if (index.size() * (1 + (sizeof(IndexEntry) / min_entry_size)) > memory) {
      throw Error(ErrorCode::memory_limit, "the record index does not fit the memory limit; raise --memory");
    }
  }
  expect(trailer.index_distance == 0 || hash64(index.bytes()) == trailer.index_hash);

  std::vector<IndexEntry> entries;
  entries.reserve((index.size() / min_entry_size) + 2);
  if (trailer.end.payload_size > 0) entries.push_back(first);
  IndexEntry entry = first;
  for (Cursor steps(index.bytes()); !steps.at_end();) {
    const uint64_t size = max_data_size - steps.varint(max_data_size - 1);
    entry.payload_offset += size;
    entry.offset += size + steps.varint(max_content_size);
    entry.sum = load<uint32_t>(steps.take(sizeof(uint32_t)));
    expect(entry.payload_offset < trailer.end.payload_size && entry.offset < trailer.offset);
    entries.push_back(entry);
  }
  entries.push_back(
      {.payload_offset = trailer.end.payload_size, .offset = trailer.offset, .sum = end.tie.sum});
  return entries;
}

}  // namespace refrain::container
