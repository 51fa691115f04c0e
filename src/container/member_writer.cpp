#include "container/member_writer.hpp"

#include <algorithm>

namespace refrain::container {

MemberWriter::MemberWriter(Sink& out, const Header& header) : out_(out) {
  if (header.spec.size() > max_body_size)
    throw Error(ErrorCode::misuse, "the resolved spec is too long for an archive");
  pending_.write(magic);
  pending_.push_back(format_version);
  add_record(RecordType::header, bytes_of(header.spec));
  seeds_.after_header(pending_.bytes());
  if (header.reference) add_record(RecordType::reference, encode(*header.reference).bytes());
}

void MemberWriter::write(Bytes bytes) {
  while (!bytes.empty()) {
    const size_t filled = payload_size_ % max_body_size;
    if (filled == 0) open_record();
    const size_t count = std::min(bytes.size(), max_body_size - filled);
    pending_.write(bytes.first(count));
    bytes = bytes.subspan(count);
    payload_size_ += count;
    if (filled + count < max_body_size) break;
    close_record(RecordType::data);
    if (pending_.size() >= 4 * max_body_size || bytes.size() < max_body_size) flush();
  }
}

void MemberWriter::finish(uint64_t content_size, uint64_t content_hash) {
  if (payload_size_ % max_body_size != 0) close_record(RecordType::data);
  const End end{.content_size = content_size,
                .content_hash = content_hash,
                .payload_size = payload_size_,
                .member_size = flushed_ + pending_.size() + end_record_size};
  add_record(RecordType::end, encode(end).bytes());
  flush();
}

void MemberWriter::add_record(RecordType type, Bytes body) {
  open_record();
  pending_.write(body);
  close_record(type);
}

void MemberWriter::open_record() {
  record_start_ = pending_.size();
  pending_.extend(record_prefix_size);
}

void MemberWriter::close_record(RecordType type) {
  pending_.extend(sizeof(uint64_t));
  seal_record(pending_.bytes().subspan(record_start_), type, seeds_.at(flushed_ + record_start_));
}

void MemberWriter::flush() {
  out_.write(pending_.bytes());
  flushed_ += pending_.size();
  pending_.clear();
}

}  // namespace refrain::container
