// The records of formats 2 and 3, and the bodies of those that describe a member or hold its payload.
#pragma once

#include "container/member.hpp"
#include "container/window.hpp"
#include "io/byte_reader.hpp"

namespace refrain::container {

/// Starts every record, so that a scan tries few places. UTF-8 text never holds it.
inline constexpr uint8_t sync_byte = 0xC1;

/// A data record has one of the four types from `data` on, whose low bits are its flags.
enum class RecordType : uint8_t { header = 1, index = 2, recovery = 3, header_copy = 4, end = 5, data = 8 };

constexpr bool is_data(RecordType type) { return (static_cast<uint8_t>(type) & 0xFC) == 8; }
constexpr bool is_optional(RecordType type) { return static_cast<uint8_t>(type) >= 0x80; }
/// Whether records of this type carry a Tie.
constexpr bool is_tied(RecordType type) {
  return is_data(type) || type == RecordType::header_copy || type == RecordType::end;
}
constexpr bool is_known(RecordType type) {
  return is_data(type) || (type >= RecordType::header && type <= RecordType::end);
}

/// A data record and its index entry take 31 bytes. At this size that is half of the 0.05% by which
/// noise may grow, and the other half is left for the frames and the copies of the header.
inline constexpr size_t max_data_size = 128 * KiB;
inline constexpr size_t max_body_size = max_data_size + (2 * max_varint_size);
/// The sync byte, the type and the size.
inline constexpr size_t max_prefix_size = 5;
inline constexpr size_t max_record_size = max_prefix_size + max_body_size + (2 * sizeof(uint64_t));

/// Binds a record to its member and to the records before it.
struct Tie {
  /// The same in all records of a member.
  uint32_t member = 0;
  /// Of the digests of the header and of the data records before this record.
  uint32_t sum = 0;

  bool operator==(const Tie&) const = default;
};

/// A record whose checksum has been verified.
struct Record {
  RecordType type = RecordType::header;
  Bytes body{};
  Tie tie{};
  /// The hash of the prefix and the body. It depends on no other record.
  uint64_t digest = 0;
  uint64_t checksum = 0;
  size_t size = 0;

  /// The Tie::sum of the next record.
  [[nodiscard]] uint32_t sum_after() const {
    return tie.sum + (is_data(type) ? static_cast<uint32_t>(digest) : 0);
  }
};

/// Computes the ties of a member's records, in order.
class Chain {
 public:
  explicit Chain(uint64_t header_digest = 0) : sum_(static_cast<uint32_t>(header_digest)) {}

  /// The tie of the next record, if that has this digest.
  [[nodiscard]] Tie tie_for(uint64_t digest) const {
    return {.member = member_.value_or(sum_ + static_cast<uint32_t>(digest)), .sum = sum_};
  }
  void advance(const Record& record) {
    member_ = record.tie.member;
    sum_ = record.sum_after();
  }
  /// The chain after a run of records that took another chain from `before` to `after`.
  [[nodiscard]] Chain after_run(const Chain& before, const Chain& after) const {
    Chain next(sum_ + after.sum_ - before.sum_);
    next.member_ = member_ ? member_ : after.member_;
    return next;
  }
  /// The member's id, once a record with a tie has passed.
  [[nodiscard]] uint32_t member() const { return tie_for(0).member; }
  [[nodiscard]] uint32_t sum() const { return sum_; }

 private:
  std::optional<uint32_t> member_;
  uint32_t sum_;
};

/// The size of a whole record of this type and body size.
size_t record_size(RecordType type, size_t body_size);
/// The size that the record at `start` claims, or 0 if its prefix is impossible.
size_t claimed_size(Bytes start);
/// The record at `start`, if it is whole and its checksum matches.
std::optional<Record> open_record(Bytes start);
/// The same for the record `ahead` bytes into a window. It consumes nothing.
std::optional<Record> peek_record(Window& window, size_t ahead = 0);
/// Like peek_record(), but says what is wrong.
Record expect_record(Window& window);
/// The record at `offset`, which ends at `limit` or before. Its body lies in `storage`.
Record read_record(RandomSource& archive, uint64_t offset, uint64_t limit, Buffer& storage);

/// Collects the body of a record, and then puts the rest around it without moving it.
class RecordBuilder final : public Sink {
 public:
  RecordBuilder() { clear(); }

  void write(Bytes bytes) override { storage_.write(bytes); }
  [[nodiscard]] size_t size() const { return storage_.size() - headroom; }
  void clear() { storage_.resize(headroom); }

  /// Completes the record, whose body is `fields` and then what was written. bytes() holds it until clear().
  Record seal(RecordType type, const Chain& chain = Chain(), Bytes fields = {});
  [[nodiscard]] Bytes bytes() const { return storage_.bytes().subspan(start_); }

 private:
  static constexpr size_t headroom = max_prefix_size + (2 * max_varint_size);

  Buffer storage_;
  size_t start_ = 0;
};

template <std::unsigned_integral Word>
void write_word(Sink& out, Word word) {
  std::array<uint8_t, sizeof word> bytes{};
  store(bytes, 0, word);
  out.write(bytes);
}

struct Data {
  uint64_t payload_offset = 0;
  /// If the record starts with a frame of the last stage: that frame's plain offset.
  std::optional<uint64_t> frame{};
  /// Whether the payload ends with this record.
  bool last = false;
  Bytes bytes{};
};

/// Seals a data record, whose bytes are those in `builder`.
Record seal_data(RecordBuilder& builder, const Data& data, const Chain& chain);
Data parse_data(const Record& record);

void write_header(Sink& out, const Header& header);
Header parse_header(Bytes body);

/// The body of an end record.
struct Trailer {
  End end{};
  /// Where this record starts within the member.
  uint64_t offset = 0;
  /// How far before this record the first index record starts, or 0 if there is none.
  uint64_t index_distance = 0;
  uint64_t index_hash = 0;
  Header header{};
};

void write_trailer(Sink& out, const Trailer& trailer);
Trailer parse_trailer(Bytes body);

}  // namespace refrain::container
