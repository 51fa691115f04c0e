// Memory taken from the parts of a text that repeat other parts (Köppl's thesis, 4.5.2).
#pragma once

#include <vector>

#include "io/pages.hpp"
#include "refrain/context.hpp"

namespace refrain::hsp {

class TextSpace {
 public:
  // A cache line, which is also the size of a node.
  static constexpr size_t alignment = 64;

  /// context.memory limits what is allocated outside the text.
  TextSpace(MutableBytes text, const Context& context) : text_(text), context_(context) {}
  TextSpace(const TextSpace&) = delete;
  TextSpace& operator=(const TextSpace&) = delete;
  /// Restores the text.
  ~TextSpace();

  /// Makes the `length` bytes at `target`, which equal those at `source`, available for allocation. The
  /// source may have been recycled earlier, but must not be recycled later. It may overlap the target from
  /// the left.
  void recycle(uint64_t target, uint64_t source, uint64_t length);
  /// From the heap only if the recycled text is used up. Nothing is ever freed.
  MutableBytes allocate(size_t size);

  [[nodiscard]] uint64_t bytes_outside() const { return outside_; }

 private:
  struct Copy {
    uint64_t target, source, length;
  };

  MutableBytes allocate_outside(size_t size);

  MutableBytes text_;
  Context context_;
  /// In the order of their making, which is that of allocating and of restoring.
  std::vector<Copy> copies_;
  size_t current_ = 0;
  uint64_t used_of_current_ = 0;
  std::vector<Pages> spares_;
  MutableBytes spare_;
  uint64_t outside_ = 0;
};

}  // namespace refrain::hsp
