// Checked reading of untrusted bytes. Running out of them is a damaged archive.
#pragma once

#include "io/buffer.hpp"
#include "io/varint.hpp"

namespace refrain {

[[noreturn]] inline void throw_truncated() { throw_corrupt("the data ends too early"); }

/// Parses bytes in memory.
class Cursor {
 public:
  explicit Cursor(Bytes bytes) : rest_(bytes) {}

  [[nodiscard]] Bytes rest() const { return rest_; }
  [[nodiscard]] bool at_end() const { return rest_.empty(); }

  Bytes take(uint64_t count) {
    if (count > rest_.size()) throw_truncated();
    const Bytes taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }
  uint8_t byte() { return take(1)[0]; }
  uint64_t word() { return load<uint64_t>(take(8)); }
  uint64_t varint(uint64_t max = unlimited) {
    return parse_varint([this] { return byte(); }, max);
  }
  void expect_end() const {
    if (!at_end()) throw_corrupt("data follows where none should");
  }

 private:
  Bytes rest_;
};

/// Parses a source, reading ahead.
class ByteReader final : public Source {
 public:
  explicit ByteReader(Source& in, size_t capacity = 64 * KiB) : in_(in), buffer_(capacity) {}

  size_t read(MutableBytes out) override {
    if (ahead_.empty() && out.size() >= buffer_.size()) return in_.read(out);
    const size_t count = copy_some(peek(), out);
    skip(count);
    return count;
  }

  /// The bytes read ahead; empty only at the end.
  Bytes peek() {
    if (ahead_.empty()) ahead_ = buffer_.bytes().first(in_.read(buffer_.bytes()));
    return ahead_;
  }
  /// Consumes bytes that peek() has shown.
  void skip(size_t count) { ahead_ = ahead_.subspan(count); }
  bool at_end() { return peek().empty(); }

  uint8_t byte() {
    if (at_end()) throw_truncated();
    const uint8_t value = ahead_[0];
    skip(1);
    return value;
  }
  uint64_t varint(uint64_t max = unlimited) {
    return parse_varint([this] { return byte(); }, max);
  }
  void read_exactly(MutableBytes out) {
    if (fill(out) != out.size()) throw_truncated();
  }
  /// `out` grows only as bytes arrive, so a false `count` allocates nothing.
  void append_exactly(Buffer& out, uint64_t count) {
    if (out.append_from(*this, count) != count) throw_truncated();
  }

 private:
  Source& in_;
  Buffer buffer_;
  Bytes ahead_;
};

}  // namespace refrain
