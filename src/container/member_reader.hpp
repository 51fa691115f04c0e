#pragma once

#include <memory>

#include "container/member.hpp"
#include "container/window.hpp"

namespace refrain::container {

/// Checks the records of one member in order. A step that fails changes nothing but the window, so it
/// can be repeated on corrected bytes.
class MemberReader {
 public:
  virtual ~MemberReader() = default;

  /// Complete once step() has returned nothing.
  [[nodiscard]] const Member& member() const { return member_; }
  /// Whether all of the payload has been returned.
  [[nodiscard]] bool payload_ended() const { return payload_ended_; }
  /// Consumes a record. Returns the payload in it, which may be empty and lasts until the window is
  /// used again, or nothing after the last record.
  virtual std::optional<Bytes> step(Window& window) = 0;

 protected:
  void expect(bool holds, const char* otherwise = "a record is out of place") const {
    if (!holds) throw_damaged(member_.offset + member_.size, otherwise);
  }
  void consume(Window& window, size_t size) {
    window.skip(size);
    member_.size += size;
  }

  Member member_;
  uint64_t payload_size_ = 0;
  bool payload_ended_ = false;
};

/// Consumes the signature and the header of the member that starts here, in any format.
std::unique_ptr<MemberReader> open_member(Window& window);

}  // namespace refrain::container
