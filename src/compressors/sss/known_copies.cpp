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

void KnownCopies::add(std::vector<Copy> more) {
  more.insert(more.end(), copies_.begin(), copies_.end());
  *this = KnownCopies(std::move(more));
}

Factor KnownCopies::at(uint64_t position) const {
  const auto after = std::ranges::upper_bound(copies_, position, {}, &Copy::begin);
  return after == copies_.begin() ? Factor{} : std::prev(after)->from(position);
}

std::vector<Stretch> KnownCopies::open_stretches(uint64_t text_size, uint64_t margin) const {
  std::vector<Stretch> stretches;
  for_each_open(text_size, margin, 2 * margin, [&](Stretch open) { stretches.push_back(open); });
  return stretches;
}

}  // namespace refrain::sss
