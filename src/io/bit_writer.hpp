// Writes bits, filling each byte from its lowest bit. A field's lowest bit comes first.
#pragma once

#include <algorithm>

#include "io/bit_layout.hpp"
#include "io/buffer.hpp"

namespace refrain {

/// Appends bits to memory that has room for them and for one word more.
class BitPacker {
 public:
  explicit BitPacker(MutableBytes room) : room_(room) {}

  /// `value` has at most `width` bits, and `width` is at most max_short_field.
  void put_short(uint64_t value, unsigned width) {
    pending_ |= value << pending_width_;
    pending_width_ += width;
    store(room_, whole_bytes_, pending_);
    whole_bytes_ += pending_width_ / 8;
    pending_ >>= pending_width_ & ~7U;
    pending_width_ %= 8;
  }
  /// For widths up to 64.
  void put(uint64_t value, unsigned width) {
    if (width > max_short_field) [[unlikely]] {
      put_short(low_bits(value, 32), 32);
      value >>= 32;
      width -= 32;
    }
    put_short(value, width);
  }

  [[nodiscard]] size_t whole_bytes() const { return whole_bytes_; }
  Bytes take_whole_bytes() { return room_.first(std::exchange(whole_bytes_, 0)); }
  void pad_to_byte(unsigned padding) {
    const unsigned width = (8 - pending_width_) % 8;
    put_short(low_bits(padding, width), width);
  }

 private:
  MutableBytes room_;
  size_t whole_bytes_ = 0;
  uint64_t pending_ = 0;
  unsigned pending_width_ = 0;
};

class BitWriter {
 public:
  static constexpr size_t memory = bit_buffer_size + bit_burst_size;

  explicit BitWriter(Sink& out) : out_(out), buffer_(memory), packer_(buffer_.bytes()) {}

  /// Calls put(BitPacker&, i) for each i below `count`. A call adds at most max_item_bits.
  template <typename Put>
  void write_each(size_t count, Put put) {
    for (size_t i = 0; i < count;) {
      // A local copy stays in registers, where byte stores cannot alias it.
      BitPacker packer = packer_;
      for (const size_t end = std::min(count, i + bit_burst_items); i < end; ++i) put(packer, i);
      packer_ = packer;
      if (packer_.whole_bytes() >= bit_buffer_size) flush();
    }
  }
  void write(uint64_t value, unsigned width) {
    write_each(1, [=](BitPacker& bits, size_t /*index*/) { bits.put(value, width); });
  }

  /// Hands on the bytes that are complete.
  void flush() { out_.write(packer_.take_whole_bytes()); }

  /// Fills the last byte with the low bits of `padding`.
  void finish(unsigned padding = 0) {
    packer_.pad_to_byte(padding);
    flush();
  }

 private:
  Sink& out_;
  Buffer buffer_;
  BitPacker packer_;
};

}  // namespace refrain
