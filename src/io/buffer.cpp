#include "io/buffer.hpp"

namespace refrain {

void Buffer::reserve(size_t capacity) {
  // Below this the allocator's reuse of freed memory beats fresh pages.
  constexpr size_t large = 2 * MiB;
  if (capacity <= storage_.size()) return;
  if (capacity < large) {
    auto grown = std::make_unique_for_overwrite<uint8_t[]>(capacity);
    const MutableBytes storage(grown.get(), capacity);
    copy_bytes(bytes(), storage);
    small_ = std::move(grown);
    storage_ = storage;
    return;
  }
  large_.resize(capacity);
  if (small_) copy_bytes(bytes(), large_.bytes());
  small_.reset();
  storage_ = large_.bytes();
}

uint64_t Buffer::append_from(Source& in, uint64_t limit) {
  const size_t start = size_;
  while (size_ - start < limit) {
    const size_t room = storage_.size() - size_;
    const size_t step = std::min(limit - (size_ - start), room > 0 ? room : std::max(size_, 64 * KiB));
    const size_t got = in.fill(extend(step));
    size_ -= step - got;
    if (got < step) break;
  }
  return size_ - start;
}

}  // namespace refrain
