#include "text/hsp/text_space.hpp"

#include <algorithm>

#include "runtime/resources.hpp"

namespace refrain::hsp {

TextSpace::~TextSpace() {
  // Nothing was written past the point that allocation has reached.
  for (size_t i = 0; i < copies_.size() && i <= current_; ++i) {
    const auto [target, source, length] = copies_[i];
    const uint64_t written = i == current_ ? used_of_current_ : length;
    for (uint64_t done = 0; done < written;) {
      // If source and target overlap, each step doubles the whole periods that there are to copy.
      const uint64_t count = source < target ? std::min(written - done, target + done - source) : written;
      std::memmove(&text_[target + done], &text_[source], count);
      done += count;
    }
  }
}

void TextSpace::recycle(uint64_t target, uint64_t source, uint64_t length) {
  if (!copies_.empty()) {
    Copy& last = copies_.back();
    if (last.target + last.length == target && last.source + last.length == source) {
      last.length += length;
      return;
    }
  }
  copies_.push_back({target, source, length});
}

MutableBytes TextSpace::allocate(size_t size) {
  while (!copies_.empty()) {
    const MutableBytes free =
        text_.subspan(copies_[current_].target, copies_[current_].length).subspan(used_of_current_);
    const size_t padding = (0 - reinterpret_cast<uintptr_t>(free.data())) % alignment;
    if (padding + size <= free.size()) {
      used_of_current_ += padding + size;
      return free.subspan(padding, size);
    }
    if (current_ + 1 == copies_.size()) break;
    ++current_;
    used_of_current_ = 0;
  }
  return allocate_outside(size);
}

MutableBytes TextSpace::allocate_outside(size_t size) {
  const size_t padded = divide_up(size, alignment) * alignment;
  require_memory(context_, outside_ + padded,
                 text_.empty() ? "the HSP tree" : "the part of the trees that does not fit in the text");
  // Memory is mapped in large pieces, so that a node does not cost a system call.
  if (padded > spare_.size()) spare_ = spares_.emplace_back(std::max(padded, 256 * KiB)).bytes();
  outside_ += padded;
  return std::exchange(spare_, spare_.subspan(padded)).first(size);
}

}  // namespace refrain::hsp
