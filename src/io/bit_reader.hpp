// Reads what BitWriter wrote. Running out of bits is a damaged archive.
#pragma once

#include <algorithm>

#include "io/bit_layout.hpp"
#include "io/byte_reader.hpp"

namespace refrain {

/// Takes bits from memory that extends a word beyond the last of them.
class BitUnpacker {
 public:
  BitUnpacker(Bytes bytes, size_t position) : bytes_(bytes), position_(position) {}

  /// The next bits; more than max_short_field of them are valid.
  [[nodiscard]] uint64_t peek() const { return load<uint64_t>(bytes_, position_ / 8) >> (position_ % 8); }
  void skip(unsigned width) { position_ += width; }

  /// `width` is at most max_short_field.
  uint64_t get_short(unsigned width) {
    const uint64_t value = low_bits(peek(), width);
    skip(width);
    return value;
  }
  /// For widths up to 64.
  uint64_t get(unsigned width) {
    if (width <= max_short_field) [[likely]] {
      return get_short(width);
    }
    const uint64_t low = get_short(32);
    return low | (get_short(width - 32) << 32);
  }

  [[nodiscard]] size_t position() const { return position_; }

 private:
  Bytes bytes_;
  size_t position_;
};

class BitReader {
 public:
  static constexpr size_t memory = bit_buffer_size + bit_burst_size;

  explicit BitReader(Source& in) : in_(in), buffer_(memory) {}

  /// Calls get(BitUnpacker&, i) for each i below `count`. A call takes at most max_item_bits. Past
  /// the end of the input it sees zeros, and this throws before it returns.
  template <typename Get>
  void read_each(size_t count, Get get) {
    for (size_t i = 0; i < count;) {
      if (!ended_ && size_ - (position_ / 8) < bit_burst_size) refill();
      BitUnpacker bits(buffer_.bytes(), position_);
      for (const size_t end = std::min(count, i + bit_burst_items); i < end; ++i) get(bits, i);
      if (bits.position() > 8 * size_) throw_truncated();
      position_ = bits.position();
    }
  }
  uint64_t read(unsigned width) {
    uint64_t value = 0;
    read_each(1, [&](BitUnpacker& bits, size_t /*index*/) { value = bits.get(width); });
    return value;
  }

 private:
  void refill() {
    const MutableBytes room = buffer_.bytes();
    const size_t kept = size_ - (position_ / 8);
    std::memmove(room.data(), room.subspan(position_ / 8).data(), kept);
    position_ %= 8;
    size_ = kept + in_.fill(room.subspan(kept, bit_buffer_size - kept));
    ended_ = size_ < bit_buffer_size;
    if (ended_) std::ranges::fill(room.subspan(size_, bit_burst_size), 0);
  }

  Source& in_;
  Buffer buffer_;
  size_t size_ = 0;      // bytes of input in the buffer
  size_t position_ = 0;  // bits of them that have been read
  bool ended_ = false;
};

}  // namespace refrain
