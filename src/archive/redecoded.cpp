#include "archive/redecoded.hpp"

#include "io/streams.hpp"

namespace refrain {

void Redecoded::read_at(uint64_t offset, MutableBytes out) {
  const std::scoped_lock lock(mutex_);
  const uint64_t end = offset + out.size();
  if (kept_ && kept_->size() < end) kept_.reset();
  if (!kept_ && (std::exchange(first_read_, false) || !File::can_make_temporary())) {
    FixedSink sink(out);
    decode_({.offset = offset, .size = out.size()}, sink);
    return;
  }
  if (!kept_) {
    auto spool = std::make_unique<Spool>(0);
    decode_({.offset = 0, .size = std::min(size_, std::max(2 * end, MiB))}, *spool);
    kept_ = std::move(spool);
  }
  kept_->read_at(offset, out);
}

}  // namespace refrain
