// Small adapters between sources, sinks and memory.
#pragma once

#include <algorithm>
#include <vector>

#include "io/buffer.hpp"
#include "io/concurrent.hpp"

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

/// A part of a random source, to be read in order or not.
class Slice final : public Source, public RandomSource {
 public:
  explicit Slice(RandomSource& whole) : Slice(whole, 0, whole.size()) {}
  Slice(RandomSource& whole, uint64_t offset, uint64_t size) : whole_(whole), offset_(offset), size_(size) {}

  size_t read(MutableBytes out) override {
    const size_t count = std::min(out.size(), size_ - position_);
    if (count > 0) read_at(position_, out.first(count));
    position_ += count;
    return count;
  }
  void read_at(uint64_t offset, MutableBytes out) override { whole_.read_at(offset_ + offset, out); }
  [[nodiscard]] uint64_t size() const override { return size_; }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return size_; }

 private:
  RandomSource& whole_;
  uint64_t offset_;
  uint64_t size_;
  uint64_t position_ = 0;
};

/// A source whose first bytes can be looked at before they are read.
class PeekedSource final : public ClaimableSource {
 public:
  PeekedSource(Source& in, size_t count) : in_(in), ended_(head_.append_from(in, count) < count) {}

  [[nodiscard]] Bytes head() const { return head_.bytes(); }
  [[nodiscard]] bool head_is_all() const { return ended_; }

  size_t read(MutableBytes out) override {
    if (position_ == head_.size()) return ended_ ? 0 : in_.read(out);
    const size_t count = std::min(out.size(), head_.size() - position_);
    copy_bytes(head().subspan(position_, count), out);
    position_ += count;
    return count;
  }
  Claim claim(size_t count) override {
    return position_ == head_.size() && !ended_ ? claim_from(in_, count) : Claim{};
  }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override {
    return ended_ ? head_.size() : in_.size_hint();
  }
  RandomSource* replay() override { return in_.replay(); }

 private:
  Source& in_;
  Buffer head_;
  bool ended_;
  size_t position_ = 0;
};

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
