#pragma once

#include <memory>
#include <optional>
#include <shared_mutex>

#include "io/buffer.hpp"
#include "io/file.hpp"

namespace refrain {

/// Keeps what is written for reading back: the first `memory` bytes in memory, the rest in a
/// temporary file. Any number of threads may read what is there while one writes.
class Spool final : public Sink, public RandomSource {
 public:
  /// If no temporary file can be created, up to `memory_without_disk` bytes stay in memory instead.
  explicit Spool(uint64_t memory, uint64_t memory_without_disk = 0)
      : memory_(memory), memory_without_disk_(memory_without_disk) {}

  void write(Bytes bytes) override;
  RandomSource* replay() override { return this; }
  [[nodiscard]] std::optional<uint64_t> replay_position() const override { return size(); }
  [[nodiscard]] uint64_t size() const override;
  void read_at(uint64_t offset, MutableBytes out) override;
  [[nodiscard]] bool is_thread_safe() const override { return true; }

 private:
  uint64_t memory_;
  uint64_t memory_without_disk_;
  mutable std::shared_mutex mutex_;
  Buffer head_;
  std::optional<File> tail_;
  uint64_t size_ = 0;
  // After a write that failed part of the way, later bytes would land in the wrong place.
  bool writing_ = false;
};

/// For random access to what cannot seek.
std::unique_ptr<Spool> spooled_copy(Source& in);

}  // namespace refrain
