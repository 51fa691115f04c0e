#pragma once

#include "io/buffer.hpp"

namespace refrain::container {

/// Reads an archive in order, and can look any distance ahead.
class Window {
 public:
  /// Enough for the prefix of the next record, or for several small records.
  static constexpr size_t default_read_ahead = 4 * KiB;

  /// `position` is the offset in the archive of the first byte of `in`. Up to `read_ahead` bytes are read
  /// before they are needed.
  explicit Window(Source& in, uint64_t position = 0, size_t read_ahead = default_read_ahead)
      : in_(&in), position_(position), read_ahead_(read_ahead) {}

  [[nodiscard]] uint64_t position() const { return position_; }
  /// The `count` bytes that start `ahead` bytes from here, or as many as exist. They stay valid until
  /// the next call of peek().
  Bytes peek(size_t count, size_t ahead = 0);
  /// Consumes bytes that peek() has shown.
  void skip(size_t count) {
    start_ += count;
    position_ += count;
  }
  bool at_end() { return peek(1).empty(); }
  /// Skips to the next byte for which `wanted` holds, or to the end.
  template <typename Wanted>
  void skip_to(Wanted wanted) {
    for (Bytes piece = peek(1); !piece.empty(); piece = peek(1)) {
      piece = buffer_.bytes().subspan(start_);
      const auto found = std::ranges::find_if(piece, wanted);
      skip(static_cast<size_t>(found - piece.begin()));
      if (found != piece.end()) return;
    }
  }
  void skip_zeros() {
    skip_to([](uint8_t byte) { return byte != 0; });
  }

 private:
  Source* in_;
  uint64_t position_;
  size_t read_ahead_;
  Buffer buffer_;
  size_t start_ = 0;
  bool ended_ = false;
};

}  // namespace refrain::container
