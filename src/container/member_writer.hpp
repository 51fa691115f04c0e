#pragma once

#include "container/records.hpp"

namespace refrain::container {

/// Writes one member in one pass. What it takes as a sink is the payload.
class MemberWriter final : public Sink {
 public:
  MemberWriter(Sink& out, const Header& header);

  void write(Bytes bytes) override;
  void finish(uint64_t content_size, uint64_t content_hash);

 private:
  void add_record(RecordType type, Bytes body);
  void open_record();
  void close_record(RecordType type);
  void flush();

  Sink& out_;
  RecordSeeds seeds_;
  // Whole records that wait for one larger write, then the open one.
  Buffer pending_;
  size_t record_start_ = 0;
  uint64_t flushed_ = 0;
  uint64_t payload_size_ = 0;
};

}  // namespace refrain::container
