#include "io/pages.hpp"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <memory>
#include <string>

namespace refrain {
namespace {

constexpr size_t huge_page = Pages::huge_size;

// The kernel aligns a mapping for huge pages only if its length is a multiple of them.
size_t mapped_size(size_t size) {
  const size_t unit = size >= huge_page ? huge_page : 64 * KiB;
  return divide_up(size, unit) * unit;
}

#ifdef REFRAIN_SANITIZE_THREADS
// ThreadSanitizer does not notice the system's mremap(), and would take a later use of the old addresses
// for a race. This one hides it, and is made of calls that the sanitizer does notice.
auto mremap(uint8_t* old, size_t old_length, size_t length, int /*flags*/) {
  auto* const mapped = mmap(nullptr, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return mapped;
  std::memcpy(mapped, old, std::min(old_length, length));
  munmap(old, old_length);
  return mapped;
}
#endif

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

void Pages::avoid_huge_pages() const { madvise(bytes_.data(), mapped_size(bytes_.size()), MADV_NOHUGEPAGE); }

void return_freed_blocks() {
#ifdef M_MMAP_THRESHOLD
  mallopt(M_MMAP_THRESHOLD, 128 * KiB);
#endif
}

void use_huge_heap([[maybe_unused]] size_t size) {
#ifdef M_ARENA_MAX
  const int threshold = static_cast<int>(2 * size);
  mallopt(M_ARENA_MAX, 1);
  mallopt(M_MMAP_THRESHOLD, threshold);
  mallopt(M_TRIM_THRESHOLD, threshold);
  auto block = std::make_unique_for_overwrite<uint8_t[]>(size);
  const size_t unaligned = (0 - reinterpret_cast<uintptr_t>(block.get())) % huge_page;
  madvise(&block[unaligned], (size - unaligned) / huge_page * huge_page, MADV_HUGEPAGE);
  // Freed, the block is the top of the heap. Its part before the first huge page is taken for good.
  block.reset();
  static const auto skipped = std::make_unique_for_overwrite<uint8_t[]>(unaligned);
#endif
}

}  // namespace refrain
