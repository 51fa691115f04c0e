#include "io/pages.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <string>

namespace refrain {
namespace {

constexpr size_t huge_page = 2 * MiB;

// The kernel aligns a mapping for huge pages only if its length is a multiple of them.
size_t mapped_size(size_t size) {
  const size_t unit = size >= huge_page ? huge_page : 64 * KiB;
  return divide_up(size, unit) * unit;
}

}  // namespace

Pages::~Pages() {
  if (!bytes_.empty()) munmap(bytes_.data(), mapped_size(bytes_.size()));
}

void Pages::resize(size_t size) {
  if (size == 0) {
    *this = Pages();
    return;
  }
  const size_t old_length = mapped_size(bytes_.size());
  const size_t length = mapped_size(size);
  // What stays mapped past the end must be zero when the array grows over it again.
  if (size < bytes_.size()) std::ranges::fill(bytes_.first(std::min(length, bytes_.size())).subspan(size), 0);
  uint8_t* address = bytes_.data();
  if (length != old_length) {
    auto* const mapped = bytes_.empty() ? mmap(nullptr, length, PROT_READ | PROT_WRITE,
                                               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)
                                        : mremap(address, old_length, length, MREMAP_MAYMOVE);
    if (mapped == MAP_FAILED) {
      throw Error(ErrorCode::memory_limit,
                  "the system refused " + std::to_string(divide_up(size, MiB)) + " MiB of memory");
    }
    // Only advice: without huge pages all still works.
    if (length >= huge_page) madvise(mapped, length, MADV_HUGEPAGE);
    address = static_cast<uint8_t*>(mapped);
  }
  bytes_ = {address, size};
}

}  // namespace refrain
