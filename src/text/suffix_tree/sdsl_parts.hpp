// The structures taken from sdsl. None of them uses files or shared state. Keep this out of the
// headers that other folders include: it is slow to compile, and each unit that has it adds start-up code.
#pragma once

#include <sys/mman.h>

#include <optional>
#include <sdsl/bp_support_sada.hpp>
#include <sdsl/sorted_stack_support.hpp>
#include <vector>

#include "io/pages.hpp"

namespace refrain {

/// Without select, which BitSelector does.
using ParenthesesSupport =
    sdsl::bp_support_sada<256, 32, sdsl::rank_support_v5<>, sdsl::select_support_scan<>>;

/// Zeros on huge pages, which random access needs. The advice must come before the first write.
inline sdsl::bit_vector large_bit_vector(uint64_t size) {
  sdsl::bit_vector bits;
  bits.bit_resize(size);
  const std::span<uint64_t> words(bits.data(), divide_up(size, 64));
  const size_t unaligned =
      (0 - reinterpret_cast<uintptr_t>(words.data())) % Pages::huge_size / sizeof(uint64_t);
  if (unaligned < words.size()) {
    const std::span<uint64_t> aligned = words.subspan(unaligned);
    madvise(aligned.data(), aligned.size_bytes() / Pages::huge_size * Pages::huge_size, MADV_HUGEPAGE);
  }
  std::ranges::fill(words, 0);
  return bits;
}

inline std::span<const uint64_t> words_of(const sdsl::bit_vector& bits) {
  return {bits.data(), divide_up(bits.size(), 64)};
}

/// A stack of rising numbers. Its top is a plain array, which is quick. Only on periodic texts does it grow
/// past that, into sdsl's stack of 1.125 bits for each possible value.
class RisingStack {
 public:
  explicit RisingStack(uint64_t largest) : largest_(largest) {}

  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] uint64_t top() const { return top_[size_ - 1]; }

  void push(uint64_t value) {
    if (size_ == top_.size()) spill();
    top_[size_++] = value;
  }
  void pop() {
    if (--size_ == 0 && bottom_) refill(*bottom_);
  }

 private:
  static constexpr size_t half = 512;

  void spill() {
    if (!bottom_) bottom_.emplace(largest_);
    for (size_t i = 0; i < half; ++i) bottom_->push(std::exchange(top_[i], top_[half + i]));
    size_ = half;
  }
  void refill(sdsl::sorted_stack_support& bottom) {
    size_ = std::min<size_t>(half, bottom.size());
    for (size_t i = size_; i-- > 0; bottom.pop()) top_[i] = bottom.top();
  }

  uint64_t largest_;
  std::array<uint64_t, 2 * half> top_{};
  size_t size_ = 0;
  std::optional<sdsl::sorted_stack_support> bottom_;
};

}  // namespace refrain
