#include "container/archive_reader.hpp"

#include "container/scanner.hpp"

namespace refrain::container {

// Does work on the window, and after damage again from the same place.
void ArchiveReader::advance(const std::function<void()>& work) {
  if (file_ == nullptr) {
    work();
    return;
  }
  const uint64_t start = window_.position();
  file_->retrying(!reader_ || header().recovery != 0, [&] {
    if (file_->is_corrected() && !corrected_) {
      if (file_->size() < start) throw_damaged(start, "its recovery data does not agree with it");
      window_ = Window(corrected_.emplace(*file_, start), start);
    }
    work();
  });
}

void ArchiveReader::skip_padding(unsigned version) {
  const uint64_t start = window_.position();
  window_.skip_zeros();
  if (is_padding(start, window_.position(), version)) return;
  // A power failure can leave the file with its new size, but without the marker.
  if (window_.position() - start != unfinished_marker.size() || !window_.at_end())
    throw_damaged(start, "there are zeros where a member may have been");
  if (unfinished_) unfinished_({.offset = start, .size = unfinished_marker.size()});
}

void ArchiveReader::find_member() {
  if (last_version_) skip_padding(*last_version_);
  while (at_unfinished_addition(window_)) {
    const uint64_t start = window_.position();
    if (const std::optional<uint64_t> joined = skip_unfinished_addition(window_))
      throw_damaged(*joined, "part of another archive follows an unfinished addition");
    if (unfinished_) unfinished_({.offset = start, .size = window_.position() - start});
  }
  if (window_.at_end() && window_.position() > 0) {
    if (!last_version_) throw_damaged(0, "it holds only an unfinished addition");
    return;
  }
  std::unique_ptr<MemberReader> reader = open_member(window_);
  if (!lineage_.accepts(reader->member().header)) throw_misplaced_addition(reader->member().offset);
  reader_ = std::move(reader);
}

bool ArchiveReader::next_member() {
  reader_.reset();
  advance([&] { find_member(); });
  if (!reader_) return false;
  last_version_ = reader_->member().version;
  step();
  short_payload_size_ = reader_->payload_ended() ? std::optional(unread_.size()) : std::nullopt;
  return true;
}

bool ArchiveReader::step() {
  std::optional<Bytes> payload;
  advance([&] { payload = reader_->step(window_); });
  unread_ = payload.value_or(Bytes());
  return payload.has_value();
}

size_t ArchiveReader::read(MutableBytes out) {
  while (unread_.empty() && !reader_->payload_ended()) step();
  const size_t count = copy_some(unread_, out);
  unread_ = unread_.subspan(count);
  return count;
}

Member ArchiveReader::finish() {
  while (step()) {
  }
  const Member& member = reader_->member();
  lineage_.add(member.identity, member.end.content_size);
  return member;
}

}  // namespace refrain::container
