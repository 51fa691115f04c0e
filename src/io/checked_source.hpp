#pragma once

#include <atomic>
#include <string>

#include "io/spool.hpp"

namespace refrain {

/// Reads a file again, and proves each page equal to what the first pass saw. Timestamps cannot:
/// a write through a mapping need not move them. A copy matched against changed bytes would make
/// an archive that fails when it is needed.
class CheckedSource final : public RandomSource {
 public:
  static constexpr size_t page_size = 8 * KiB;
  /// Enough for the digests of 8 GiB. More go to a temporary file.
  static constexpr uint64_t memory = 8 * MiB;

  CheckedSource(RandomSource& file, std::string name) : file_(file), name_(std::move(name)) {}

  /// Takes the first pass, in whole pages except at the end. Another thread may read meanwhile.
  void record(Bytes bytes);
  [[nodiscard]] uint64_t size() const override { return size_; }
  void read_at(uint64_t offset, MutableBytes out) override;

 private:
  void read_pages(uint64_t offset, MutableBytes out);

  RandomSource& file_;
  std::string name_;
  Spool digests_{memory};
  std::atomic<uint64_t> size_ = 0;
};

}  // namespace refrain
