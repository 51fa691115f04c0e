// Staying within the memory of a context.
#pragma once

#include <string_view>

#include "io/pages.hpp"
#include "runtime/resources.hpp"

namespace refrain {

/// Like without(), but throws as require_memory() does if there are fewer.
inline Context reserve_memory(const Context& context, uint64_t needed, std::string_view what) {
  require_memory(context, needed, what);
  return without(context, needed);
}

/// Returns make(), or an empty result if that passes its memory limit.
template <typename Make>
auto if_it_fits(const Make& make) -> decltype(make()) {
  try {
    return make();
  } catch (const Error& error) {
    if (error.code() != ErrorCode::memory_limit) throw;
    return {};
  }
}

/// A list whose length is not known in advance. It grows without copying, and throws ErrorCode::memory_limit
/// before it passes context.memory. `what` names it in that message, and must outlive it.
template <typename T>
class GrowingArray {
 public:
  GrowingArray(std::string_view what, const Context& context) : what_(what), context_(context) {}

  void push_back(const T& item) {
    if (size_ == items_.size()) grow();
    items_[size_++] = item;
  }
  void pop_back() { --size_; }
  void truncate(size_t size) { size_ = size; }

  [[nodiscard]] size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] uint64_t memory() const { return items_.size() * sizeof(T); }
  [[nodiscard]] std::span<T> span() { return items_.span().first(size_); }
  [[nodiscard]] std::span<const T> span() const { return items_.span().first(size_); }
  T& back() { return span().back(); }
  T& operator[](size_t index) { return span()[index]; }
  const T& operator[](size_t index) const { return span()[index]; }

 private:
  void grow() {
    // Small steps waste little of the limit, and cost little because the pages are only remapped.
    const size_t capacity = size_ + (size_ / 8) + 1024;
    require_memory(context_, capacity * sizeof(T), what_);
    items_.resize(capacity);
  }

  std::string_view what_;
  Context context_;
  LargeArray<T> items_;
  size_t size_ = 0;
};

}  // namespace refrain
