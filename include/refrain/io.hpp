// Where bytes come from and go to. There are two kinds: a stream, which is read or written once and in order,
// and a file, which is read at any position. The library may call an object from any of its threads, but from
// one at a time unless the object says otherwise.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

#include "refrain/error.hpp"

namespace refrain {

using Bytes = std::span<const std::uint8_t>;
using MutableBytes = std::span<std::uint8_t>;

/// Bytes that can be read in any order.
class REFRAIN_API RandomSource {
 public:
  virtual ~RandomSource() = default;

  [[nodiscard]] virtual std::uint64_t size() const = 0;
  /// Fills all of `out`, or throws. The range lies within size().
  virtual void read_at(std::uint64_t offset, MutableBytes out) = 0;
  /// Whether any number of threads may call it at once, which is quicker than taking turns.
  [[nodiscard]] virtual bool is_thread_safe() const { return false; }
  /// Like read_at(), for a source that decodes. It may give up and return false, once it has worked for as
  /// long as decoding `effort` bytes in order would take.
  virtual bool try_read_at(std::uint64_t offset, MutableBytes out, std::uint64_t /*effort*/) {
    read_at(offset, out);
    return true;
  }
};

/// Bytes that are read once, in order.
class REFRAIN_API Source {
 public:
  virtual ~Source() = default;

  /// Reads into `out`, which is not empty, and returns the number of bytes read. Zero means the end.
  virtual std::size_t read(MutableBytes out) = 0;
  /// The total size, if known. It guides allocation and early refusal, never the output.
  [[nodiscard]] virtual std::optional<std::uint64_t> size_hint() const { return std::nullopt; }
  /// Random access to the bytes that read() has returned, or null. Providing it saves a temporary file. It
  /// may be used while read() runs on another thread.
  virtual RandomSource* replay() { return nullptr; }
  /// The offset in replay() of the next byte. Without it, a call of the library cannot use the replay.
  [[nodiscard]] virtual std::optional<std::uint64_t> replay_position() const { return std::nullopt; }
  /// Passes over up to `count` bytes, which several threads then read from replay(), and returns how many.
  /// Zero means that read() must be used.
  virtual std::size_t pass_over(std::size_t /*count*/) { return 0; }
  /// Asked at the end. If true, compression reads replay() again, and fails unless it is what was read.
  [[nodiscard]] virtual bool may_have_changed() const { return false; }

  /// Like read(), but fills all of `out` unless the input ends first.
  std::size_t fill(MutableBytes out) {
    std::size_t filled = 0;
    while (filled < out.size()) {
      const std::size_t got = read(out.subspan(filled));
      if (got == 0) break;
      filled += got;
    }
    return filled;
  }
};

/// Takes bytes in order.
class REFRAIN_API Sink {
 public:
  virtual ~Sink() = default;

  /// Takes all of `bytes`, which may be empty, or throws.
  virtual void write(Bytes bytes) = 0;
  /// Random access to the bytes that were passed to write(), or null. Providing it saves a temporary file. It
  /// may be used while write() runs on another thread.
  virtual RandomSource* replay() { return nullptr; }
  /// The offset in replay() that the next byte will have. Without it, a call of the library cannot use the
  /// replay.
  [[nodiscard]] virtual std::optional<std::uint64_t> replay_position() const { return std::nullopt; }
};

/// Reads bytes that the caller keeps alive.
class REFRAIN_API MemorySource final : public Source, public RandomSource {
 public:
  explicit MemorySource(Bytes bytes) : bytes_(bytes) {}

  std::size_t read(MutableBytes out) override {
    const std::size_t start = position_;
    read_at(start, out.first(pass_over(out.size())));
    return position_ - start;
  }
  std::size_t pass_over(std::size_t count) override {
    count = std::min(count, bytes_.size() - position_);
    position_ += count;
    return count;
  }
  void read_at(std::uint64_t offset, MutableBytes out) override {
    if (offset > bytes_.size() || out.size() > bytes_.size() - offset) {
      throw Error(ErrorCode::misuse, "read past the end of a memory source");
    }
    std::ranges::copy(bytes_.subspan(offset, out.size()), out.begin());
  }
  [[nodiscard]] std::uint64_t size() const override { return bytes_.size(); }
  [[nodiscard]] std::optional<std::uint64_t> size_hint() const override { return bytes_.size(); }
  [[nodiscard]] bool is_thread_safe() const override { return true; }
  RandomSource* replay() override { return this; }
  [[nodiscard]] std::optional<std::uint64_t> replay_position() const override { return position_; }
  /// How many bytes read() has returned.
  [[nodiscard]] std::size_t position() const { return position_; }

 private:
  Bytes bytes_;
  std::size_t position_ = 0;
};

}  // namespace refrain
