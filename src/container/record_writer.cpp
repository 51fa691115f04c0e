#include "container/record_writer.hpp"

#include <algorithm>

#include "io/streams.hpp"

namespace refrain::container {
namespace {

constexpr size_t max_header_spec_size = 64 * KiB;
// Frames share a record only while they cover this much content. In very repetitive data one full
// record would otherwise cover hundreds of megabytes, and one flipped bit would lose them all.
constexpr uint64_t max_shared_span = 16 * MiB;
// The header is first repeated after this many times its size, and then whenever the payload has
// doubled. So the copies never cost more than 0.007%.
constexpr uint64_t header_copy_spacing = 16384;

uint64_t first_header_copy(const Header& header, uint64_t payload_offset) {
  NullSink nowhere;
  uint64_t next = header_copy_spacing * write_start(nowhere, header).offset;
  while (next <= payload_offset) next *= 2;
  return next;
}

}  // namespace

WriterState WriterState::after_run(const WriterState& before, const WriterState& after) const {
  if (after.offset == before.offset) return *this;
  WriterState next = after;
  next.offset += offset - before.offset;
  next.chain = chain.after_run(before.chain, after.chain);
  if (next.last_data) {
    next.last_data->offset += offset - before.offset;
    next.last_data->sum += chain.sum() - before.chain.sum();
  }
  return next;
}

WriterState write_start(Sink& out, const Header& header) {
  if (header.spec.size() + (header.choice ? header.choice->spec.size() : 0) > max_header_spec_size) {
    throw Error(ErrorCode::misuse, "the resolved spec is too long for an archive");
  }
  RecordBuilder builder;
  write_header(builder, header);
  const Record record = builder.seal(RecordType::header);
  out.write(magic);
  write_word(out, header.version());
  out.write(builder.bytes());
  return {.offset = signature.size() + record.size, .chain = Chain(record.digest)};
}

RecordWriter::RecordWriter(Sink& out, Header header, bool framed, const WriterState& state, Insert insert,
                           Buffer index)
    : out_(out),
      header_(std::move(header)),
      state_(state),
      insert_(std::move(insert)),
      index_(std::move(index)),
      next_header_copy_(first_header_copy(header_, state.payload_offset)),
      until_frame_(framed ? 0 : unlimited) {}

void RecordWriter::write(Bytes bytes) {
  while (!bytes.empty()) {
    const size_t count = std::clamp<uint64_t>(until_frame_, 1, bytes.size());
    if (until_frame_ == 0) {
      add_frame_header_byte(bytes[0]);
    } else {
      add_data(bytes.first(count));
      until_frame_ -= count;
    }
    bytes = bytes.subspan(count);
  }
}

// A frame header is two varints, or a zero where the frames end and their index begins.
void RecordWriter::add_frame_header_byte(uint8_t byte) {
  frame_header_.push_back(byte);
  const Bytes header = frame_header_.bytes();
  if (header[0] == 0) {
    until_frame_ = unlimited;
  } else {
    if (std::ranges::count_if(header, [](uint8_t part) { return part < 0x80; }) < 2) return;
    Cursor sizes(header);
    const uint64_t plain_end = state_.plain_offset + sizes.varint();
    until_frame_ = sizes.varint();
    const bool shares = mark_ && plain_end - *mark_ <= max_shared_span &&
                        record_.size() + header.size() + until_frame_ <= max_data_size;
    if (!shares) {
      flush();
      mark_ = state_.plain_offset;
    }
    state_.plain_offset = plain_end;
  }
  add_data(header);
  frame_header_.clear();
}

// A full record stays open until more arrives, because the last one must say that it is the last.
void RecordWriter::add_data(Bytes bytes) {
  while (!bytes.empty()) {
    if (record_.size() == max_data_size) close_data(false);
    const size_t count = std::min(bytes.size(), max_data_size - record_.size());
    record_.write(bytes.first(count));
    bytes = bytes.subspan(count);
  }
}

void RecordWriter::close_data(bool last) {
  // Salvage looks for a frame at the start in any case.
  if (state_.payload_offset == 0) mark_.reset();
  const Data data{.payload_offset = state_.payload_offset, .frame = std::exchange(mark_, {}), .last = last};
  state_.payload_offset += record_.size();
  const Record record = seal_data(record_, data, state_.chain);
  write_index_entry(index_, state_.last_data,
                    {.payload_offset = data.payload_offset, .offset = state_.offset, .sum = record.tie.sum});
  emit(record);

  if (last || state_.payload_offset < next_header_copy_) return;
  next_header_copy_ = 2 * state_.payload_offset;
  write_varint(record_, state_.payload_offset);
  write_header(record_, header_);
  emit(record_.seal(RecordType::header_copy, state_.chain));
}

void RecordWriter::emit(const Record& record) {
  if (is_tied(record.type)) state_.chain.advance(record);
  out_.write(record_.bytes());
  record_.clear();
  state_.offset += record.size;
  if (insert_ && record.type != RecordType::end) state_.offset += insert_(state_);
}

void RecordWriter::flush() {
  if (record_.size() > 0) close_data(false);
}

void RecordWriter::finish(uint64_t content_size, uint64_t content_hash) {
  if (record_.size() > 0) close_data(true);
  const uint64_t index_offset = state_.offset;
  for (Bytes rest = index(); !rest.empty();) {
    record_.write(rest.first(std::min(rest.size(), max_data_size)));
    rest = rest.subspan(record_.size());
    emit(record_.seal(RecordType::index));
  }
  write_trailer(record_, {.end = {.content_size = content_size,
                                  .content_hash = content_hash,
                                  .payload_size = state_.payload_offset},
                          .offset = state_.offset,
                          .index_distance = state_.offset - index_offset,
                          .index_hash = hash64(index()),
                          .header = header_});
  emit(record_.seal(RecordType::end, state_.chain));
}

}  // namespace refrain::container
