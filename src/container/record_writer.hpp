// Turns a payload into the records of a member. It can start anywhere in the member, so that several
// writers can each write a run of its records.
#pragma once

#include <functional>

#include "container/record_index.hpp"

namespace refrain::container {

/// How far a member has been written, with all that its next records depend on.
struct WriterState {
  /// Within the member.
  uint64_t offset = 0;
  uint64_t payload_offset = 0;
  /// Of the next frame.
  uint64_t plain_offset = 0;
  Chain chain;
  std::optional<IndexEntry> last_data{};

  /// The state after a run of records that took another writer from `before` to `after`. The sizes and
  /// digests of records depend only on their payload and plain offsets, so the rest of `before` may have
  /// been a guess.
  [[nodiscard]] WriterState after_run(const WriterState& before, const WriterState& after) const;
};

/// Writes the signature and the header record.
WriterState write_start(Sink& out, const Header& header);

/// What it takes as a sink is the payload.
class RecordWriter final : public Sink {
 public:
  /// Is called after each record but the end record. Returns how many bytes it has put there.
  using Insert = std::function<uint64_t(const WriterState&)>;

  /// If the payload is `framed`, it must go on with a frame or with the end of the frames. Records then
  /// start with frames where they can, and say so. `index` is that of the earlier records, for finish().
  RecordWriter(Sink& out, Header header, bool framed, const WriterState& state, Insert insert = {},
               Buffer index = {});

  void write(Bytes bytes) override;
  /// Ends a run of records that more payload will follow.
  void flush();
  void finish(uint64_t content_size, uint64_t content_hash);

  [[nodiscard]] const WriterState& state() const { return state_; }
  [[nodiscard]] Bytes index() const { return index_.bytes(); }

 private:
  void add_frame_header_byte(uint8_t byte);
  void add_data(Bytes bytes);
  void close_data(bool last);
  void emit(const Record& record);

  Sink& out_;
  Header header_;
  WriterState state_;
  Insert insert_;
  Buffer index_;
  uint64_t next_header_copy_;

  // The open data record, and its mark.
  RecordBuilder record_;
  std::optional<uint64_t> mark_;

  // How many bytes come before the next frame header, and what has come of that.
  uint64_t until_frame_;
  Buffer frame_header_;
};

}  // namespace refrain::container
