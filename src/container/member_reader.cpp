#include "container/member_reader.hpp"

#include <algorithm>

#include "container/format1.hpp"
#include "container/parity_layout.hpp"
#include "container/record_index.hpp"
#include "io/foreign_formats.hpp"

namespace refrain::container {
namespace {

class RecordReader final : public MemberReader {
 public:
  explicit RecordReader(Window& window) {
    member_.offset = window.position();
    const uint8_t version = window.peek(signature.size()).back();
    consume(window, signature.size());
    const Record record = expect_record(window);
    if (record.type != RecordType::header) throw_damaged(window.position(), "the header is missing");
    member_.header = parse_header(record.body);
    member_.version = member_.header.version();
    if (version != member_.version && version != unfinished_marker.back())
      throw_damaged(member_.offset, "the format version does not agree with the header");
    member_.header_digest = record.digest;
    chain_ = Chain(record.digest);
    consume(window, record.size);
    member_.payload_offset = member_.size;
  }

  std::optional<Bytes> step(Window& window) override {
    if (ended_ && (member_.header.recovery == 0 || recovery_ended_)) return std::nullopt;
    const Record record = expect_record(window);
    if (is_tied(record.type)) {
      expect(record.tie == chain_.tie_for(record.digest), "a record belongs to another archive or place");
    }
    expect(!ended_ || record.type == RecordType::recovery);
    expect(member_.size > member_.payload_offset || is_data(record.type) || record.type == RecordType::end);
    Bytes payload;
    if (is_data(record.type)) {
      payload = accept_data(record);
    } else if (record.type == RecordType::end) {
      accept_end(record);
    } else if (record.type == RecordType::recovery) {
      accept_recovery(parse_recovery(record.body));
    } else if (record.type == RecordType::index) {
      expect(payload_ended_);
      if (!index_offset_) index_offset_ = member_.size;
      found_index_.write(record.body);
    } else if (record.type == RecordType::header_copy) {
      Cursor fields(record.body);
      expect(fields.varint() == payload_size_ && parse_header(fields.rest()) == member_.header);
    } else {
      expect(is_optional(record.type));
    }
    if (is_tied(record.type)) chain_.advance(record);
    consume(window, record.size);
    return payload;
  }

 private:
  Bytes accept_data(const Record& record) {
    const Data data = parse_data(record);
    expect(!payload_ended_ && data.payload_offset == payload_size_);
    write_index_entry(expected_index_, last_data_,
                      {.payload_offset = payload_size_, .offset = member_.size, .sum = record.tie.sum});
    payload_size_ += data.bytes.size();
    payload_ended_ = data.last;
    return data.bytes;
  }

  // The index is checked too, so that random access cannot see other content than a full decoding.
  void accept_end(const Record& record) {
    const Trailer trailer = parse_trailer(record.body);
    expect((payload_ended_ || payload_size_ == 0) && trailer.end.payload_size == payload_size_ &&
               trailer.offset == member_.size && trailer.header == member_.header,
           "the end record does not agree with the archive");
    const uint64_t hash = expected_index_.digest64();
    expect(trailer.offset - trailer.index_distance == index_offset_.value_or(trailer.offset) &&
               found_index_.digest64() == hash && (!index_offset_ || trailer.index_hash == hash),
           "the record index does not agree with the records");
    member_.end = trailer.end;
    member_.end_offset = member_.size;
    member_.identity = identity_of(record.checksum, record.tie.member);
    ended_ = payload_ended_ = true;
  }

  void accept_recovery(const RecoveryRecord& record) {
    const Section& section = record.section;
    expect(member_.header.recovery != 0 && section.member == chain_.member() &&
           section.record_offset(record.number) == member_.size && section.is_last() == ended_);
    if (!ended_) return;
    expect(last_section_ ? section == *last_section_ : record.number == 0);
    last_section_ = section;
    recovery_ended_ = record.number + 1 == section.record_count();
  }

  Chain chain_;
  Hasher expected_index_;
  std::optional<IndexEntry> last_data_;
  Hasher found_index_;
  std::optional<uint64_t> index_offset_;
  bool ended_ = false;
  std::optional<Section> last_section_;
  bool recovery_ended_ = false;
};

}  // namespace

std::unique_ptr<MemberReader> open_member(Window& window) {
  const Bytes start = window.peek(signature.size());
  const std::optional<unsigned> version = version_of(start);
  if (has_shared_records(version)) return std::make_unique<RecordReader>(window);
  if (version == format1::version) return format1::open_member(window);
  if (version) {
    throw Error(ErrorCode::unsupported, "the archive has format version " + std::to_string(*version) +
                                            ", which needs a newer refrain");
  }
  if (!start.empty() && start.size() <= magic.size() &&
      std::ranges::equal(start, Bytes(magic).first(start.size()))) {
    throw_damaged(window.position(), "the data ends too early");
  }
  if (window.position() > 0) throw_damaged(window.position(), "garbage follows the archive");
  if (start.empty()) throw Error(ErrorCode::not_an_archive, "not a refrain archive: it is empty");
  throw Error(ErrorCode::not_an_archive,
              foreign_format(window.peek(foreign_signature_size)).value_or("not a refrain archive"));
}

}  // namespace refrain::container
