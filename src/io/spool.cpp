#include "io/spool.hpp"

#include <algorithm>
#include <cerrno>
#include <mutex>

#include "io/streams.hpp"

namespace refrain {

void Spool::write(Bytes bytes) {
  std::unique_lock lock(mutex_);
  if (std::exchange(writing_, true))
    throw SystemError("cannot write a temporary file after an earlier failure", EIO);
  if (!tail_ && bytes.size() > memory_ - head_.size()) {
    if (bytes.size() <= saturating_subtract(memory_without_disk_, head_.size()) &&
        !File::can_make_temporary()) {
      memory_ = memory_without_disk_;
    } else {
      tail_.emplace(File::temporary());
    }
  }
  const size_t kept = std::min(bytes.size(), memory_ - head_.size());
  const MutableBytes room = head_.extend(kept);
  // Readers keep below size_, so they need not wait for the copying.
  lock.unlock();
  copy_bytes(bytes.first(kept), room);
  if (tail_) tail_->write(bytes.subspan(kept));
  lock.lock();
  size_ += bytes.size();
  writing_ = false;
}

uint64_t Spool::size() const {
  const std::shared_lock lock(mutex_);
  return size_;
}

void Spool::read_at(uint64_t offset, MutableBytes out) {
  std::shared_lock lock(mutex_);
  if (offset > size_ || out.size() > size_ - offset)
    throw Error(ErrorCode::misuse, "read past the end of a spool");
  const size_t kept = std::min(out.size(), saturating_subtract(head_.size(), offset));
  if (kept > 0) copy_bytes(head_.bytes().subspan(offset, kept), out);
  if (kept == out.size() || !tail_) return;
  // Once the file exists, it stays, and so does every byte in it.
  const File& tail = *tail_;
  const uint64_t tail_offset = offset + kept - head_.size();
  lock.unlock();
  tail.read_at(tail_offset, out.subspan(kept));
}

std::unique_ptr<Spool> spooled_copy(Source& in) {
  // Small inputs need no temporary file, and large ones take little memory.
  auto copy = std::make_unique<Spool>(MiB);
  copy_all(in, *copy);
  return copy;
}

}  // namespace refrain
