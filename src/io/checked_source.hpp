#pragma once

#include <atomic>
#include <string>

#include "io/spool.hpp"

namespace refrain {

/// Reads a file a second time, and checks by hash that each page is unchanged since the first pass. A copy
/// that was matched against changed bytes would make the archive undecodable. Timestamps are not enough for
/// this, because a write through a memory mapping need not update them.
class CheckedSource final : public RandomSource {
 public:
  static constexpr size_t page_size = 8 * KiB;  // Cheap to read again; its digest adds only 0.1%.
  /// Enough for the digests of 8 GiB.
  static constexpr uint64_t usual_memory = 8 * MiB;

  /// Digests beyond `memory` go to a temporary file.
  CheckedSource(RandomSource& file, std::string name, uint64_t memory = usual_memory)
      : file_(file), name_(std::move(name)), digests_(memory) {}

  /// Records the first pass, in whole pages except at the end. Other threads may read meanwhile.
  void record(Bytes bytes) { record(bytes.size(), page_digests(bytes).bytes()); }
  /// The same in two steps, of which the first can run on any thread.
  static Buffer page_digests(Bytes bytes);
  void record(size_t size, Bytes digests);

  [[nodiscard]] uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  void read_pages(uint64_t offset, MutableBytes out);

  RandomSource& file_;
  std::string name_;
  Spool digests_;
  std::atomic<uint64_t> size_ = 0;
};

}  // namespace refrain
