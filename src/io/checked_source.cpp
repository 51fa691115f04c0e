#include "io/checked_source.hpp"

#include <algorithm>
#include <array>

#include "io/hash.hpp"

namespace refrain {
Buffer CheckedSource::page_digests(Bytes bytes) {
  Buffer digests(divide_up(bytes.size(), page_size) * sizeof(uint64_t));
  for (size_t start = 0; start < bytes.size(); start += page_size) {
    store(digests.bytes(), start / page_size * sizeof(uint64_t),
          hash64(bytes.subspan(start, std::min(page_size, bytes.size() - start))));
  }
  return digests;
}

void CheckedSource::record(size_t size, Bytes digests) {
  digests_.write(digests);
  size_ += size;
}

void CheckedSource::read_pages(uint64_t offset, MutableBytes out) {
  file_.read_at(offset, out);
  const Buffer found = page_digests(out);
  Buffer expected(found.size());
  digests_.read_at(offset / page_size * sizeof(uint64_t), expected.bytes());
  if (!std::ranges::equal(found.bytes(), expected.bytes())) throw_changed(name_);
}

void CheckedSource::read_at(uint64_t offset, MutableBytes out) {
  while (!out.empty()) {
    const size_t skipped = offset % page_size;
    size_t count = out.size() / page_size * page_size;
    if (skipped == 0 && count > 0) {
      read_pages(offset, out.first(count));
    } else {
      std::array<uint8_t, page_size> storage;  // NOLINT(*-member-init): filled at once
      const MutableBytes page = MutableBytes(storage).first(std::min(page_size, size() - (offset - skipped)));
      read_pages(offset - skipped, page);
      count = copy_some(page.subspan(skipped), out);
    }
    offset += count;
    out = out.subspan(count);
  }
}

}  // namespace refrain
