#include "pipeline/redecoded.hpp"

#include <algorithm>

#include "io/byte_reader.hpp"
#include "io/streams.hpp"

namespace refrain {
namespace {

struct RangeComplete : std::exception {
  explicit RangeComplete(const Sink& sink) : thrower(&sink) {}
  const Sink* thrower;
};

class RangeSink final : public Sink {
 public:
  RangeSink(uint64_t begin, uint64_t end, bool stop_at_end, Sink& out)
      : begin_(begin), end_(end), stop_at_end_(stop_at_end), out_(out) {}

  void write(Bytes bytes) override {
    const uint64_t from = std::max(position_, begin_);
    const uint64_t to = std::min(position_ + bytes.size(), end_);
    if (from < to) out_.write(bytes.subspan(from - position_, to - from));
    position_ += bytes.size();
    if (stop_at_end_ && complete()) throw RangeComplete(*this);
    if (position_ > end_) throw_corrupt("the content is longer than recorded");
  }
  [[nodiscard]] bool complete() const { return position_ >= end_; }

 private:
  uint64_t begin_;
  uint64_t end_;
  bool stop_at_end_;
  Sink& out_;
  uint64_t position_ = 0;
};

}  // namespace

void decode_range(const Redecoded::Decode& decode, uint64_t size, uint64_t offset, uint64_t length,
                  Sink& out) {
  RangeSink range(offset, offset + length, offset + length < size, out);
  try {
    decode(range);
  } catch (const RangeComplete& stop) {
    if (stop.thrower != &range) throw;
  }
  if (!range.complete()) throw_truncated();
}

void Redecoded::read_at(uint64_t offset, MutableBytes out) {
  const uint64_t end = offset + out.size();
  if (kept_ && kept_->size() < end) kept_.reset();
  if (!kept_ && (std::exchange(first_read_, false) || !File::can_make_temporary())) {
    FixedSink sink(out);
    decode_range(decode_, size_, offset, out.size(), sink);
    return;
  }
  if (!kept_) {
    auto spool = std::make_unique<Spool>(spool_memory_);
    decode_range(decode_, size_, 0, std::min(size_, std::max(2 * end, MiB)), *spool);
    kept_ = std::move(spool);
  }
  kept_->read_at(offset, out);
}

}  // namespace refrain
