#include "files/sparse_writer.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

namespace refrain::cli {
namespace {

// The block size of the common file systems.
constexpr size_t disk_block_size = 4 * KiB;
// Shorter holes would save little, and break the file into many extents.
constexpr size_t min_hole_size = 4 * disk_block_size;

// How many zeros `bytes` start with, in whole blocks of the file except at the two ends.
size_t leading_zero_blocks(Bytes bytes, uint64_t offset) {
  static constexpr std::array<uint8_t, disk_block_size> zeros{};
  size_t count = 0;
  while (count < bytes.size()) {
    const size_t size =
        std::min(bytes.size() - count, disk_block_size - ((offset + count) % disk_block_size));
    if (std::memcmp(&bytes[count], zeros.data(), size) != 0) break;
    count += size;
  }
  return count;
}

}  // namespace

void SparseWriter::write(const File& file, Bytes bytes) {
  size_t written = 0;
  const auto write_until = [&](size_t end) {
    if (end == written) return;
    file.write(bytes.subspan(written, end - written));
    written = end;
    in_hole_ = false;
  };
  for (size_t at = 0; at < bytes.size() && !has_failed_;) {
    const size_t zeros = leading_zero_blocks(bytes.subspan(at), size_ + at);
    if (zeros >= min_hole_size || (zeros > 0 && at == 0 && in_hole_)) {
      write_until(at);
      if (add_hole(file, zeros)) written += zeros;
    }
    at += zeros;
    at += disk_block_size - ((size_ + at) % disk_block_size);
  }
  write_until(bytes.size());
  size_ += bytes.size();
}

// Some file systems, such as mounted object stores, can only append bytes, and not all of them say so.
bool SparseWriter::add_hole(const File& file, size_t size) {
  const off_t end = lseek(file.descriptor(), 0, SEEK_END);
  const off_t wanted = end + static_cast<off_t>(size);
  const bool accepted = end >= 0 && ftruncate(file.descriptor(), wanted) == 0;
  const off_t now = accepted ? lseek(file.descriptor(), 0, SEEK_END) : end;
  if (now != end && now != wanted) file.fail("write");
  in_hole_ = now != end;
  has_failed_ = !in_hole_;
  return in_hole_;
}

}  // namespace refrain::cli
