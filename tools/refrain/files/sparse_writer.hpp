#pragma once

#include "io/file.hpp"

namespace refrain::cli {

/// Writes at the end of a regular file, and leaves long runs of zeros as holes. After each write the file
/// has its full size, so it can be read back.
class SparseWriter {
 public:
  /// `size` is the file's present size.
  explicit SparseWriter(uint64_t size) : size_(size) {}

  void write(const File& file, Bytes bytes);

 private:
  bool add_hole(const File& file, size_t size);

  uint64_t size_;
  bool in_hole_ = false;
  bool has_failed_ = false;
};

}  // namespace refrain::cli
