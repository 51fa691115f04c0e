// A caller's source or sink may have been used before the call. Its replay() and size_hint() then count from
// an earlier byte than the call does. These wrappers count from where the call finds it.
#pragma once

#include <atomic>
#include <exception>

#include "io/buffer.hpp"
#include "io/concurrent.hpp"

namespace refrain {

class RemainingSource final : public ClaimableSource {
 public:
  explicit RemainingSource(Source& in);

  size_t read(MutableBytes out) override;
  Claim claim(size_t count) override;
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return size_; }
  RandomSource* replay() override { return replay_; }

 private:
  class Tail final : public ConcurrentSource {
   public:
    Tail(RandomSource& whole, uint64_t start) : whole_(whole), start_(start) {}

    [[nodiscard]] uint64_t size() const override { return whole_.size() - start_; }
    void read_at(uint64_t offset, MutableBytes out) override { whole_.read_at(start_ + offset, out); }

   private:
    RandomSource& whole_;
    uint64_t start_;
  };

  void read_head();
  bool replay_starts_here();

  Source& in_;
  std::optional<uint64_t> size_;
  RandomSource* replay_;
  std::optional<Tail> tail_;
  // What was read to check the replay, and is yet to be passed on. A Buffer of this size would keep a huge
  // page for recycling until the job ends.
  LargeArray<uint8_t> head_;
  Bytes unread_head_;
  std::exception_ptr failure_;
  bool ended_ = false;
};

class RemainingSink final : public Sink, private RandomSource {
 public:
  explicit RemainingSink(Sink& out);

  void write(Bytes bytes) override;
  RandomSource* replay() override { return whole_ != nullptr ? this : out_.replay(); }

 private:
  [[nodiscard]] uint64_t size() const override { return whole_->size() - start_; }
  void read_at(uint64_t offset, MutableBytes out) override { whole_->read_at(start_ + offset, out); }

  Sink& out_;
  // The sink's replay, if it was not empty at first.
  RandomSource* whole_;
  std::atomic<uint64_t> start_;
  bool has_written_ = false;
};

}  // namespace refrain
