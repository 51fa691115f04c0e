#pragma once

#include <functional>

#include "container/correcting_file.hpp"
#include "container/member_reader.hpp"
#include "io/streams.hpp"
#include "refrain/damage.hpp"

namespace refrain::container {

/// Told of each unfinished addition that is skipped.
using UseUnfinished = std::function<void(Extent)>;

/// Reads the members of an archive in one pass. What it gives as a source is the payload of the
/// current member, each record of which is verified before any of its bytes are handed out.
class ArchiveReader final : public Source {
 public:
  /// `file`, if there is one, has the same bytes as `in`, and takes its place once it is corrected.
  explicit ArchiveReader(Source& in, CorrectingFile* file = nullptr, UseUnfinished unfinished = {},
                         size_t read_ahead = Window::default_read_ahead)
      : window_(in, 0, read_ahead), file_(file), unfinished_(std::move(unfinished)) {}

  /// Goes to the first or the next member, and returns false if there is none. finish() must follow.
  bool next_member();
  [[nodiscard]] const Header& header() const { return reader_->member().header; }

  size_t read(MutableBytes out) override;
  /// Known if the payload is a single record.
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return short_payload_size_; }
  /// Checks the rest of the member, and skips what is left of its payload.
  Member finish();

 private:
  void advance(const std::function<void()>& work);
  void skip_padding(unsigned version);
  void find_member();
  bool step();

  Window window_;
  CorrectingFile* file_;
  UseUnfinished unfinished_;
  std::optional<Slice> corrected_;
  Lineage lineage_;
  // That of the member before, if there is one.
  std::optional<unsigned> last_version_;
  std::unique_ptr<MemberReader> reader_;
  std::optional<uint64_t> short_payload_size_;
  Bytes unread_;
};

}  // namespace refrain::container
