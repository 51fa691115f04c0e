#pragma once

#include "container/records.hpp"

namespace refrain::container {

/// Reads one member in one pass. What it gives as a source is the payload, each record of which is
/// verified before any of its bytes are handed out.
class MemberReader final : public Source {
 public:
  /// Reads up to the payload. `first` tells garbage after an archive from a file that is none.
  MemberReader(ByteReader& in, bool first);

  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] const RecordSeeds& seeds() const { return seeds_; }
  /// Where the first data record starts within the member.
  [[nodiscard]] uint64_t payload_offset() const { return payload_offset_; }

  size_t read(MutableBytes out) override;
  /// Known if the payload is shorter than one record.
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return short_payload_size_; }
  /// Skips what is left of the payload.
  End finish();

 private:
  void read_signature(bool first);
  void read_record();
  void skip_optional_records();
  void accept_data();

  ByteReader& in_;
  Header header_;
  RecordSeeds seeds_;
  Buffer storage_;
  Record record_{};
  uint64_t consumed_ = signature_size;
  uint64_t payload_offset_ = 0;
  uint64_t payload_size_ = 0;
  std::optional<uint64_t> short_payload_size_;
  Bytes unread_;
};

}  // namespace refrain::container
