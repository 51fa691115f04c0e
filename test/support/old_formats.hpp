// Writes the formats that refrain only reads.
#pragma once

#include "container/member_index.hpp"
#include "container/member_writer.hpp"
#include "support/damage.hpp"

namespace refrain::test {

/// Writes a member of format 1 record by record, as docs/format.md says.
class OldForge {
 public:
  explicit OldForge(std::string_view spec) : bytes_{0x89, 'R', 'F', 'N', 1} {
    record(1, bytes_of(spec));
    base_ = load<uint64_t>(Bytes(bytes_).last(8));
  }

  OldForge& record(uint8_t type, Bytes body) {
    const size_t start = bytes_.size();
    put(type | (body.size() << 8), 4);
    bytes_.insert(bytes_.end(), body.begin(), body.end());
    put(hash64(Bytes(bytes_).subspan(start), base_ + start), 8);
    if (type == 3) payload_size_ += body.size();
    return *this;
  }

  Text end(Bytes content, uint64_t content_size) {
    Text body(32);
    store(MutableBytes(body), 0, content_size);
    store(MutableBytes(body), 8, hash64(content));
    store(MutableBytes(body), 16, payload_size_);
    store(MutableBytes(body), 24, uint64_t{bytes_.size() + 44});
    return record(4, body).bytes_;
  }
  Text end(Bytes content) { return end(content, content.size()); }

 private:
  void put(uint64_t value, size_t size) {
    for (size_t i = 0; i < size; ++i) bytes_.push_back(static_cast<uint8_t>(value >> (8 * i)));
  }

  Text bytes_;
  uint64_t base_ = 1;
  uint64_t payload_size_ = 0;
};

inline Text old_archive(const Text& plain, const std::string& spec) {
  const Text archive = compress(plain, {.spec = spec});
  const Text payload = payload_of(archive);
  OldForge forge(spec_of(archive));
  for (size_t at = 0; at < payload.size(); at += 65536) forge.record(3, part_of(payload, at, at + 65536));
  return forge.end(plain);
}

/// The same members in format 2.
inline Text in_format2(const Text& archive) {
  MemorySource source(archive);
  Text converted;
  container::Lineage lineage;
  for (const container::Member& member : container::find_members(source)) {
    container::Header header = member.header;
    header.choice.reset();
    if (header.addition) header.addition.emplace(lineage.addition(header.addition->members)).anchor.reset();
    Text payload(member.end.payload_size);
    container::Payload(source, member).read_at(0, payload);
    VectorSink out(converted);
    container::MemberWriter writer(out, header);
    writer.write(payload);
    writer.finish(member.end.content_size, member.end.content_hash);
    MemorySource so_far(converted);
    lineage.add(container::find_members(so_far).back().identity, member.end.content_size);
  }
  return converted;
}

}  // namespace refrain::test
