// Sources and sinks that are made from a function.
#pragma once

#include "io/batches.hpp"
#include "refrain/io.hpp"
#include "refrain/phrase.hpp"

namespace refrain {

class FunctionSource final : public Source {
 public:
  explicit FunctionSource(std::function<size_t(MutableBytes)> read, std::optional<uint64_t> size = {})
      : read_(std::move(read)), size_(size) {}

  size_t read(MutableBytes out) override { return read_(out); }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return size_; }

 private:
  std::function<size_t(MutableBytes)> read_;
  std::optional<uint64_t> size_;
};

/// Several threads may call `read_at` at once.
class FunctionFile final : public RandomSource {
 public:
  FunctionFile(uint64_t size, std::function<void(uint64_t, MutableBytes)> read_at)
      : size_(size), read_at_(std::move(read_at)) {}

  [[nodiscard]] uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, MutableBytes out) override { read_at_(offset, out); }
  [[nodiscard]] bool is_thread_safe() const override { return true; }

 private:
  uint64_t size_;
  std::function<void(uint64_t, MutableBytes)> read_at_;
};

class FunctionSink final : public Sink {
 public:
  explicit FunctionSink(BatchUse<uint8_t> write) : write_(std::move(write)) {}

  void write(Bytes bytes) override { write_(bytes); }

 private:
  BatchUse<uint8_t> write_;
};

class FunctionPhraseSink final : public PhraseSink {
 public:
  explicit FunctionPhraseSink(BatchUse<Phrase> write) : write_(std::move(write)) {}

  void write(std::span<const Phrase> phrases) override { write_(phrases); }

 private:
  BatchUse<Phrase> write_;
};

}  // namespace refrain
