#include "container/window.hpp"

namespace refrain::container {

Bytes Window::peek(size_t count, size_t ahead) {
  const size_t wanted = ahead + count;
  while (!ended_ && buffer_.size() - start_ < wanted) {
    const size_t held = buffer_.size() - start_;
    // Bytes move only after as many have been consumed, which keeps the cost linear.
    if (start_ >= held) {
      copy_bytes(buffer_.bytes().subspan(start_), buffer_.bytes());
      buffer_.resize(held);
      start_ = 0;
    }
    const size_t filled = buffer_.size();
    const MutableBytes room = buffer_.extend(wanted - held + read_ahead_);
    // The room is given back first, since reading may throw.
    buffer_.resize(filled);
    const size_t got = in_->read(room);
    buffer_.resize(filled + got);
    ended_ = got == 0;
  }
  const Bytes held = buffer_.bytes().subspan(start_);
  const Bytes rest = held.subspan(std::min(ahead, held.size()));
  return rest.first(std::min(count, rest.size()));
}

}  // namespace refrain::container
