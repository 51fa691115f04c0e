#pragma once

#include <functional>

#include "container/member_reader.hpp"
#include "io/remains.hpp"
#include "io/streams.hpp"

namespace refrain::container {

struct ReadHooks {
  /// Told of each unfinished addition that is skipped.
  std::function<void(Extent)> unfinished{};
  /// Asked after damage. It may return the whole archive with corrections, to be read from there on.
  std::function<RandomSource*()> corrected{};
};

/// Reads the members of an archive in one pass. What it gives as a source is the payload of the
/// current member, each record of which is verified before any of its bytes are handed out.
class ArchiveReader final : public Source {
 public:
  explicit ArchiveReader(Source& in, ReadHooks hooks = {}, size_t read_ahead = Window::default_read_ahead)
      : window_(in, 0, read_ahead), hooks_(std::move(hooks)) {}

  /// Goes to the first or the next member, and returns false if there is none. finish() must follow.
  bool next_member();
  [[nodiscard]] const Header& header() const { return reader_->member().header; }
  /// The offset in the archive of the next record.
  [[nodiscard]] uint64_t position() const { return window_.position(); }

  size_t read(MutableBytes out) override;
  /// Known if the payload is a single record.
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return short_payload_size_; }
  /// Checks the rest of the member, and skips what is left of its payload.
  Member finish();

 private:
  void with_correction(const std::function<void()>& work);
  void find_member();
  bool step();

  Window window_;
  ReadHooks hooks_;
  std::optional<Slice> corrected_;
  Lineage lineage_;
  bool first_ = true;
  std::unique_ptr<MemberReader> reader_;
  std::optional<uint64_t> short_payload_size_;
  Bytes unread_;
};

/// Whether recovery data might cure an error that reading an archive gave. A flipped version looks
/// unsupported, a flipped magic like no archive, and a bad sector is an error of the system.
bool may_be_damage(const Error& error);

}  // namespace refrain::container
