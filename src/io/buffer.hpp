#pragma once

#include <algorithm>
#include <memory>
#include <utility>

#include "io/bytes.hpp"
#include "io/pages.hpp"

namespace refrain {

/// Growing bytes in memory. Unlike a vector it does not fill what it adds, and once large it grows
/// without copying, so its peak is its size.
class Buffer final : public Sink {
 public:
  Buffer() = default;
  explicit Buffer(size_t size) { resize(size); }
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    swap(other);
    return *this;
  }
  ~Buffer() override;

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] MutableBytes bytes() { return storage_.first(size_); }
  [[nodiscard]] Bytes bytes() const { return storage_.first(size_); }

  void reserve(size_t capacity);
  /// The added bytes are unspecified.
  void resize(size_t size) {
    if (size > storage_.size()) reserve(std::max(size, storage_.size() + (storage_.size() / 2)));
    size_ = size;
  }
  void clear() { size_ = 0; }
  /// Adds `count` unspecified bytes and returns them.
  MutableBytes extend(size_t count) {
    resize(size_ + count);
    return bytes().last(count);
  }
  void push_back(uint8_t byte) { extend(1)[0] = byte; }
  void write(Bytes bytes) override { copy_bytes(bytes, extend(bytes.size())); }
  /// Appends up to `limit` bytes, growing only as they arrive. Returns how many.
  uint64_t append_from(Source& in, uint64_t limit);

 private:
  void swap(Buffer& other) noexcept {
    std::swap(small_, other.small_);
    std::swap(large_, other.large_);
    std::swap(storage_, other.storage_);
    std::swap(size_, other.size_);
  }

  std::unique_ptr<uint8_t[]> small_;
  Pages large_;
  MutableBytes storage_;
  size_t size_ = 0;
};

/// While one exists, up to `limit` bytes of freed buffers are kept for the next ones. Block after
/// block needs the same few buffers, and a fresh page costs several times more than filling it.
class BufferRecycling {
 public:
  explicit BufferRecycling(uint64_t limit);
  BufferRecycling(const BufferRecycling&) = delete;
  BufferRecycling& operator=(const BufferRecycling&) = delete;
  ~BufferRecycling();

 private:
  uint64_t limit_;
};

}  // namespace refrain
