#include "compressors/sss/known_copies.hpp"

#include <algorithm>
#include <tuple>

namespace refrain::sss {

KnownCopies::KnownCopies(std::vector<Copy> copies) : copies_(std::move(copies)) {
  // Of those that begin together the longest comes first, and of equal ones that with the nearest source.
  std::ranges::sort(copies_, [](const Copy& a, const Copy& b) {
    return std::tie(a.begin, b.end, b.source) < std::tie(b.begin, a.end, a.source);
  });
  size_t kept = 0;
  for (const Copy& copy : copies_) {
    if (kept == 0 || copy.end > copies_[kept - 1].end) copies_[kept++] = copy;
  }
  copies_.resize(kept);
  copies_.shrink_to_fit();
}

Factor KnownCopies::at(uint64_t position) const {
  const auto after = std::ranges::upper_bound(copies_, position, {}, &Copy::begin);
  return after == copies_.begin() ? Factor{} : std::prev(after)->from(position);
}

std::vector<Stretch> KnownCopies::open_stretches(uint64_t text_size, uint64_t margin) const {
  std::vector<Stretch> stretches;
  uint64_t begin = 0;
  for (const Copy& copy : copies_) {
    if (copy.end - copy.begin < 2 * margin) continue;
    if (begin < copy.begin) stretches.push_back({begin, copy.begin});
    begin = copy.end - margin + 1;
  }
  if (begin < text_size) stretches.push_back({begin, text_size});
  return stretches;
}

}  // namespace refrain::sss
