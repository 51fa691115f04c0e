#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <vector>

#include "io/bytes.hpp"

namespace refrain {

/// The output of a pipeline's first stage, as far as that stage only stored its blocks. Those parts are
/// read from the pipeline's plain side, so the second stage can have its old data back without a temporary
/// file, as if it stood alone. One thread may observe while others read.
class StoredFrames final : public RandomSource {
 public:
  /// `plain` can read back the first `available` plain bytes.
  StoredFrames(std::shared_ptr<RandomSource> plain, uint64_t available)
      : plain_(std::move(plain)), available_(available) {}

  /// Takes the frames that pass between the two stages, in order and in any pieces.
  void observe(Bytes encoded);
  void add_available(uint64_t count) { available_ += count; }

  /// Only such a range may be read.
  [[nodiscard]] bool holds(uint64_t offset, uint64_t size) const;
  [[nodiscard]] uint64_t size() const override { return max_content_size; }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  struct StoredFrame {
    /// Of its header, and of the plain bytes behind that.
    uint64_t offset;
    uint64_t body_offset;
    uint64_t plain_offset;
    uint64_t plain_size;

    [[nodiscard]] uint64_t end() const { return body_offset + plain_size; }
  };

  [[nodiscard]] std::optional<StoredFrame> frame_at(uint64_t offset) const;
  void take_header_byte(uint8_t byte);

  std::shared_ptr<RandomSource> plain_;
  std::atomic<uint64_t> available_;
  mutable std::mutex mutex_;
  std::vector<StoredFrame> frames_;

  // The frame that is being observed: where it starts, its bytes up to the first of its body, and how
  // many bytes follow those.
  uint64_t offset_ = 0;
  uint64_t plain_offset_ = 0;
  std::vector<uint8_t> header_;
  uint64_t to_skip_ = 0;
};

}  // namespace refrain
