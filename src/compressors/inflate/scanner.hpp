// Reads the input, inflates the streams in it and the streams in those, and cuts it into frames.
// What it finds depends on the bytes alone, never on how they arrive.
#pragma once

#include "compressors/inflate/findings.hpp"

namespace refrain::inflate {

struct ScanLimits {
  FrameLimits frame;
  /// A frame ends once its input or its content has this size.
  size_t frame_size;
  size_t depth;
  /// At most this many bytes are inflated for each byte of input, over a long stretch.
  uint64_t ratio;
};

class Scanner {
 public:
  Scanner(Source& in, const ScanLimits& limits);
  Scanner(const Scanner&) = delete;
  Scanner& operator=(const Scanner&) = delete;
  ~Scanner();

  /// Nothing at the end of the input.
  std::optional<Findings> next_frame();

 private:
  class Level;

  void read_more(size_t count);
  [[nodiscard]] bool frame_is_full() const;
  /// Returns false, and takes all that is left, if the credit does not cover it.
  bool spend(uint64_t bytes);

  Source& in_;
  ScanLimits limits_;
  bool ended_ = false;
  Findings findings_;
  std::vector<Level> levels_;
  // The bytes that may still be inflated, and the input that has been counted towards them.
  uint64_t credit_;
  size_t credited_ = 0;
  // The text that the frame took over from the one before.
  size_t carried_text_ = 0;
};

}  // namespace refrain::inflate
