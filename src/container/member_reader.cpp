#include "container/member_reader.hpp"

#include <algorithm>

namespace refrain::container {

MemberReader::MemberReader(ByteReader& in, bool first) : in_(in) {
  read_signature(first);
  read_record();
  if (record_.type != RecordType::header) throw_corrupt("the header is missing");
  if (!std::ranges::all_of(record_.body, [](uint8_t c) { return c > ' ' && c <= '~'; })) {
    throw_corrupt("the header holds no spec");
  }
  header_.spec = text_of(record_.body);
  seeds_.after_header(storage_.bytes());
  read_record();
  if (record_.type == RecordType::reference) {
    header_.reference = parse_reference(record_.body);
    read_record();
  }
  skip_optional_records();
  payload_offset_ = consumed_ - storage_.size();
  accept_data();
  if (payload_size_ < max_body_size) short_payload_size_ = payload_size_;
}

void MemberReader::read_signature(bool first) {
  std::array<uint8_t, signature_size> signature{};
  const size_t got = in_.fill(signature);
  const size_t compared = std::min(got, magic.size());
  if (got == 0 || !std::ranges::equal(Bytes(signature).first(compared), Bytes(magic).first(compared))) {
    if (!first) throw_corrupt("garbage follows the archive");
    throw Error(ErrorCode::not_an_archive,
                got == 0 ? "not a refrain archive: it is empty" : "not a refrain archive");
  }
  if (got < signature.size()) throw_truncated();
  if (signature.back() != format_version) {
    throw Error(ErrorCode::unsupported, "the archive has format version " + std::to_string(signature.back()) +
                                            ", which needs a newer refrain");
  }
}

void MemberReader::read_record() {
  storage_.resize(record_prefix_size);
  in_.read_exactly(storage_.bytes());
  const size_t body_size = load<uint32_t>(storage_.bytes()) >> 8;
  if (body_size > max_body_size) throw_corrupt("a record is too long");
  in_.read_exactly(storage_.extend(body_size + sizeof(uint64_t)));
  record_ = open_record(storage_.bytes(), seeds_.at(consumed_));
  consumed_ += storage_.size();
  if (record_.type > RecordType::end && !is_optional(record_.type)) {
    throw Error(ErrorCode::unsupported, "the archive has a kind of record that needs a newer refrain");
  }
}

void MemberReader::skip_optional_records() {
  while (is_optional(record_.type)) read_record();
}

void MemberReader::accept_data() {
  unread_ = {};
  if (record_.type != RecordType::data) return;
  if (record_.body.empty() || payload_size_ % max_body_size != 0)
    throw_corrupt("a data record has the wrong size");
  unread_ = record_.body;
  payload_size_ += unread_.size();
}

size_t MemberReader::read(MutableBytes out) {
  if (unread_.empty() && record_.type == RecordType::data) {
    read_record();
    accept_data();
  }
  const size_t count = std::min(out.size(), unread_.size());
  copy_bytes(unread_.first(count), out);
  unread_ = unread_.subspan(count);
  return count;
}

End MemberReader::finish() {
  while (record_.type == RecordType::data) {
    read_record();
    accept_data();
  }
  skip_optional_records();
  if (record_.type != RecordType::end) throw_corrupt("a record is out of place");
  const End end = parse_end(record_.body);
  if (end.payload_size != payload_size_ || end.member_size != consumed_) {
    throw_corrupt("the end record does not agree with the archive");
  }
  return end;
}

}  // namespace refrain::container
