// Large arrays straight from the kernel: zeroed, resident only where touched, on huge pages where
// the kernel allows, resized without copying, and really given back when freed.
#pragma once

#include <cstdint>
#include <span>
#include <type_traits>
#include <utility>

#include "io/bytes.hpp"

namespace refrain {

class Pages {
 public:
  static constexpr size_t huge_size = 2 * MiB;

  Pages() = default;
  explicit Pages(size_t size) { resize(size); }
  Pages(Pages&& other) noexcept : bytes_(std::exchange(other.bytes_, {})) {}
  Pages& operator=(Pages&& other) noexcept {
    std::swap(bytes_, other.bytes_);
    return *this;
  }
  ~Pages();

  /// For an array of which little will be touched, where clearing a huge page would take longest.
  void avoid_huge_pages() const;
  /// Keeps the content that fits; what is added is zero. The address may change.
  void resize(size_t size);
  [[nodiscard]] MutableBytes bytes() const { return bytes_; }

 private:
  MutableBytes bytes_;
};

template <typename T>
  requires std::is_trivially_copyable_v<T>
class LargeArray {
 public:
  LargeArray() = default;
  explicit LargeArray(size_t size) : pages_(size * sizeof(T)) {}

  void resize(size_t size) { pages_.resize(size * sizeof(T)); }
  [[nodiscard]] size_t size() const { return pages_.bytes().size() / sizeof(T); }
  [[nodiscard]] T* data() { return reinterpret_cast<T*>(pages_.bytes().data()); }
  [[nodiscard]] const T* data() const { return reinterpret_cast<const T*>(pages_.bytes().data()); }
  [[nodiscard]] T* begin() { return data(); }
  [[nodiscard]] T* end() { return data() + size(); }
  [[nodiscard]] const T* begin() const { return data(); }
  [[nodiscard]] const T* end() const { return data() + size(); }
  [[nodiscard]] std::span<T> span() { return {data(), size()}; }
  [[nodiscard]] std::span<const T> span() const { return {data(), size()}; }
  T& operator[](size_t index) { return span()[index]; }
  const T& operator[](size_t index) const { return span()[index]; }

 private:
  Pages pages_;
};

/// Makes malloc give large blocks back to the kernel when they are freed. Otherwise the heap of each thread
/// keeps its own peak, which no limit counts. It affects the whole process, so the library never calls it.
void return_freed_blocks();

/// For a process that lives only milliseconds, most of them in page faults: puts the next `size`
/// bytes of malloc's heap on huge pages, for all threads, and keeps them. It affects the whole
/// process, so the library never calls it.
void use_huge_heap(size_t size);

}  // namespace refrain
