// Small adapters between sources, sinks and memory.
#pragma once

#include <algorithm>
#include <mutex>
#include <vector>

#include "io/buffer.hpp"
#include "refrain/damage.hpp"

namespace refrain {

class NullSink final : public Sink {
 public:
  void write(Bytes /*bytes*/) override {}
};

class VectorSink final : public Sink {
 public:
  explicit VectorSink(std::vector<uint8_t>& out) : out_(out) {}

  void write(Bytes bytes) override { out_.insert(out_.end(), bytes.begin(), bytes.end()); }

 private:
  std::vector<uint8_t>& out_;
};

/// Takes a decoder's output, whose size is known.
class FixedSink final : public Sink {
 public:
  explicit FixedSink(MutableBytes out) : rest_(out) {}

  void write(Bytes bytes) override {
    if (bytes.size() > rest_.size()) throw_corrupt("a block decodes to more than its size");
    copy_bytes(bytes, rest_);
    rest_ = rest_.subspan(bytes.size());
  }
  [[nodiscard]] MutableBytes rest() const { return rest_; }
  void expect_full() const {
    if (!rest_.empty()) throw_corrupt("a block decodes to less than its size");
  }

 private:
  MutableBytes rest_;
};

/// Takes bytes from position 0 on, and passes on those in a range.
class RangeSink final : public Sink {
 public:
  /// Thrown to stop the writer, once the range is complete.
  struct Complete : std::exception {};

  /// With `stops`, it throws Complete.
  RangeSink(Extent range, bool stops, Sink& out) : range_(range), stops_(stops), out_(out) {}

  void write(Bytes bytes) override {
    const uint64_t from = std::max(position_, range_.offset);
    const uint64_t to = std::min(position_ + bytes.size(), range_.end());
    if (from < to) out_.write(bytes.subspan(from - position_, to - from));
    skip(bytes.size());
    if (has_stopped()) throw Complete();
  }
  [[nodiscard]] bool has_stopped() const { return stops_ && position_ >= range_.end(); }
  void skip(uint64_t count) { position_ += count; }
  [[nodiscard]] uint64_t position() const { return position_; }

 private:
  Extent range_;
  bool stops_;
  Sink& out_;
  uint64_t position_ = 0;
};

/// A part of a random source, to be read in order or not. Without a size it reaches to the end, which may
/// move.
class Slice final : public Source, public RandomSource {
 public:
  explicit Slice(RandomSource& whole, uint64_t offset = 0, std::optional<uint64_t> size = {})
      : whole_(whole), offset_(offset), size_(size) {}

  size_t read(MutableBytes out) override {
    const size_t count = std::min(out.size(), size() - position_);
    if (count > 0) read_at(position_, out.first(count));
    return pass_over(count);
  }
  size_t pass_over(size_t count) override {
    count = std::min(count, size() - position_);
    position_ += count;
    return count;
  }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return size(); }
  RandomSource* replay() override { return this; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return position_; }

  void read_at(uint64_t offset, MutableBytes out) override { whole_.read_at(offset_ + offset, out); }
  [[nodiscard]] uint64_t size() const override {
    return size_ ? *size_ : saturating_subtract(whole_.size(), offset_);
  }
  [[nodiscard]] bool is_thread_safe() const override { return whole_.is_thread_safe(); }

 private:
  RandomSource& whole_;
  uint64_t offset_;
  std::optional<uint64_t> size_;
  uint64_t position_ = 0;
};

/// Lets threads take turns at a source that is not safe for them.
class LockedSource final : public RandomSource {
 public:
  LockedSource(RandomSource& source, std::mutex& mutex) : source_(source), mutex_(mutex) {}

  [[nodiscard]] uint64_t size() const override {
    const std::scoped_lock lock(mutex_);
    return source_.size();
  }
  void read_at(uint64_t offset, MutableBytes out) override {
    const std::scoped_lock lock(mutex_);
    source_.read_at(offset, out);
  }
  [[nodiscard]] bool is_thread_safe() const override { return true; }

 private:
  RandomSource& source_;
  std::mutex& mutex_;
};

/// The base of a source that passes on the bytes of another, unchanged.
class ForwardingSource : public Source {
 public:
  explicit ForwardingSource(Source& in) : in_(in) {}

  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return in_.size_hint(); }
  RandomSource* replay() override { return in_.replay(); }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return in_.replay_position(); }
  [[nodiscard]] bool may_have_changed() const override { return in_.may_have_changed(); }

 protected:
  Source& in_;
};

/// A source whose first bytes can be looked at before they are read.
class PeekedSource final : public ForwardingSource {
 public:
  PeekedSource(Source& in, size_t count)
      : ForwardingSource(in), start_(in.replay_position()), ended_(head_.append_from(in, count) < count) {}

  [[nodiscard]] Bytes head() const { return head_.bytes(); }
  [[nodiscard]] bool head_is_all() const { return ended_; }

  size_t read(MutableBytes out) override {
    if (position_ == head_.size()) return ended_ ? 0 : in_.read(out);
    const size_t count = copy_some(head().subspan(position_), out);
    position_ += count;
    return count;
  }
  size_t pass_over(size_t count) override {
    return position_ == head_.size() && !ended_ ? in_.pass_over(count) : 0;
  }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override {
    return ended_ ? start_.value_or(0) + head_.size() : in_.size_hint();
  }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override {
    return start_ && position_ < head_.size() ? *start_ + position_ : in_.replay_position();
  }

 private:
  std::optional<uint64_t> start_;
  Buffer head_;
  bool ended_;
  size_t position_ = 0;
};

inline Buffer read_range(RandomSource& source, Extent range) {
  Buffer bytes(range.size);
  if (!bytes.empty()) source.read_at(range.offset, bytes.bytes());
  return bytes;
}

/// Calls `use(Bytes)` on consecutive pieces of `in`. All but the last have exactly `piece_size` bytes.
template <typename Use>
void for_each_piece(Source& in, size_t piece_size, Use use) {
  Buffer piece;
  for (bool full = true; full;) {
    piece.clear();
    full = piece.append_from(in, piece_size) == piece_size;
    if (!piece.empty()) use(Bytes(piece.bytes()));
  }
}

inline void copy_all(Source& in, Sink& out) {
  for_each_piece(in, 256 * KiB, [&](Bytes piece) { out.write(piece); });
}

}  // namespace refrain
