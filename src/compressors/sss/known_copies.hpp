// Repeats that are known before a text is parsed, and the parts of the text that they leave open.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

namespace refrain::sss {

/// An earlier occurrence of the text at some position. Its length is 0 if there is none.
struct Factor {
  uint64_t source = 0;
  uint64_t length = 0;

  void keep_longer(const Factor& other) {
    if (other.length > length) *this = other;
  }
};

/// The text at [begin, end) also starts at `source`, which is earlier.
struct Copy {
  uint64_t begin = 0, end = 0, source = 0;

  /// What is left of it at a position from `begin` on.
  [[nodiscard]] Factor from(uint64_t position) const {
    return position < end ? Factor{source + (position - begin), end - position} : Factor{};
  }
  [[nodiscard]] bool is_smaller_part_of(const Copy& other) const {
    return other.begin <= begin && end <= other.end && end - begin < other.end - other.begin;
  }
};

struct Stretch {
  uint64_t begin = 0, end = 0;

  [[nodiscard]] uint64_t size() const { return end - begin; }
  [[nodiscard]] bool contains(uint64_t position) const { return position - begin < size(); }
};

/// Copies in text order. They may overlap, but none lies inside another.
class KnownCopies {
 public:
  /// In any order.
  explicit KnownCopies(std::vector<Copy> copies) : copies_(std::move(copies)) {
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

  void add(std::vector<Copy> more) {
    more.insert(more.end(), copies_.begin(), copies_.end());
    *this = KnownCopies(std::move(more));
  }

  [[nodiscard]] const std::vector<Copy>& list() const { return copies_; }
  [[nodiscard]] uint64_t memory() const { return copies_.capacity() * sizeof(Copy); }

  /// The longest remainder of a copy at this position.
  [[nodiscard]] Factor at(uint64_t position) const {
    const auto after = std::ranges::upper_bound(copies_, position, {}, &Copy::begin);
    return after == copies_.begin() ? Factor{} : std::prev(after)->from(position);
  }

  /// Calls visit(stretch) for the stretches in which no copy of at least `shortest` bytes has `margin` left.
  template <typename Visit>
  void for_each_open(uint64_t text_size, uint64_t margin, uint64_t shortest, const Visit& visit) const {
    uint64_t begin = 0;
    for (const Copy& copy : copies_) {
      if (copy.end - copy.begin < shortest) continue;
      if (begin < copy.begin) visit(Stretch{begin, copy.begin});
      begin = copy.end - margin + 1;
    }
    if (begin < text_size) visit(Stretch{begin, text_size});
  }

 private:
  std::vector<Copy> copies_;
};

/// KnownCopies::at without the search, for positions that never decrease.
class CopyCursor {
 public:
  explicit CopyCursor(const KnownCopies& copies, uint64_t position = 0)
      : copies_(copies.list()),
        started_(static_cast<size_t>(std::ranges::upper_bound(copies_, position, {}, &Copy::begin) -
                                     copies_.begin())) {}

  Factor move_to(uint64_t position) {
    while (started_ < copies_.size() && copies_[started_].begin <= position) ++started_;
    return started_ == 0 ? Factor{} : copies_[started_ - 1].from(position);
  }

  /// Whether one copy holds all of `string`, which starts no later than the last position moved to.
  [[nodiscard]] bool covers(Stretch string) const {
    for (size_t i = started_; i > 0 && copies_[i - 1].end >= string.end; --i) {
      if (copies_[i - 1].begin <= string.begin) return true;
    }
    return false;
  }

 private:
  std::span<const Copy> copies_;
  size_t started_ = 0;
};

}  // namespace refrain::sss
