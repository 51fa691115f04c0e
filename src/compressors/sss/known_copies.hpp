// Repeats that are known before a text is parsed, and the parts of the text that they leave open.
#pragma once

#include <cstdint>
#include <span>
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
};

struct Stretch {
  uint64_t begin = 0, end = 0;

  [[nodiscard]] uint64_t size() const { return end - begin; }
};

/// Copies in text order. They may overlap, but none lies inside another.
class KnownCopies {
 public:
  /// In any order.
  explicit KnownCopies(std::vector<Copy> copies);

  [[nodiscard]] const std::vector<Copy>& list() const { return copies_; }
  [[nodiscard]] uint64_t memory() const { return copies_.capacity() * sizeof(Copy); }
  /// The longest remainder of a copy at this position.
  [[nodiscard]] Factor at(uint64_t position) const;

  /// Stretches, at least `margin` apart, outside which a copy has at least `margin` bytes left. So
  /// the first occurrence of any string of up to `margin` bytes starts in one of them.
  [[nodiscard]] std::vector<Stretch> open_stretches(uint64_t text_size, uint64_t margin) const;

 private:
  std::vector<Copy> copies_;
};

/// KnownCopies::at without the search, for positions that never decrease.
class CopyCursor {
 public:
  explicit CopyCursor(const KnownCopies& copies) : copies_(copies.list()) {}

  Factor move_to(uint64_t position) {
    while (started_ < copies_.size() && copies_[started_].begin <= position) ++started_;
    return started_ == 0 ? Factor{} : copies_[started_ - 1].from(position);
  }

 private:
  std::span<const Copy> copies_;
  size_t started_ = 0;
};

}  // namespace refrain::sss
