// Finds the stretches of a block that no model can compress, so that the slow model never sees them.
#pragma once

#include <vector>

#include "io/byte_reader.hpp"

namespace refrain::mix2 {

/// The runs of noise in a block. The other bytes, joined, are its *signal*.
class Noise {
 public:
  /// Noise has even byte frequencies, and does not occur twice in the block.
  static Noise find(Bytes plain);
  /// Reads what write() wrote for a block of `size` bytes, and keeps views of it.
  static Noise read(Cursor& in, size_t size);
  void write(Sink& out) const;

  /// How many of the block's first `count` bytes are signal.
  [[nodiscard]] size_t signal_before(size_t count) const;
  /// `storage` holds the result if there is any noise.
  [[nodiscard]] Bytes remove_from(Bytes plain, Buffer& storage) const;
  /// Turns the signal at the start of `plain` into the block.
  void restore_in(MutableBytes plain) const;

 private:
  struct Run {
    size_t offset;
    Bytes bytes;

    [[nodiscard]] size_t end() const { return offset + bytes.size(); }
  };

  std::vector<Run> runs_;
};

}  // namespace refrain::mix2
