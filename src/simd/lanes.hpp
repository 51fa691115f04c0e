// Vectors of 32-bit numbers for the models of `runs` and `mix2`. They are the compiler's own vectors and not
// Highway's, because their width is part of those formats.
#pragma once

#include <cstdint>

#include "simd/level.hpp"

namespace refrain::simd {

using Row [[gnu::vector_size(32)]] = int32_t;
using UnsignedRow [[gnu::vector_size(32)]] = uint32_t;
using FloatRow [[gnu::vector_size(32)]] = float;

/// A number for each of 8 * rows symbols. Symbol s is in row s % rows and column s / rows, so that a running
/// sum over the symbols needs only one pass along the columns. Sums and products wrap around, so that no
/// input can make them overflow. Everything else reads the numbers as signed.
template <unsigned rows>
struct alignas(32 * rows) Lanes {
  static constexpr unsigned size = 8 * rows;

  UnsignedRow row[rows]{};  // A std::array would drop the attribute of the type.

  /// Calls make(row, number) for each row.
  static Lanes from_rows(const auto& make) {
    Lanes lanes;
    for (unsigned r = 0; r < rows; ++r) make(lanes.row[r], r);
    return lanes;
  }
  static Lanes all(int32_t value) {
    return from_rows([=](UnsignedRow& out, unsigned) { out = UnsignedRow{} + static_cast<uint32_t>(value); });
  }

  [[nodiscard]] int32_t operator[](unsigned symbol) const {
    return static_cast<int32_t>(row[symbol % rows][symbol / rows]);
  }
  void set(unsigned symbol, int32_t value) {
    row[symbol % rows][symbol / rows] = static_cast<uint32_t>(value);
  }

  Lanes operator+(const Lanes& other) const {
    return from_rows([&](UnsignedRow& out, unsigned r) { out = row[r] + other.row[r]; });
  }
  Lanes operator-(const Lanes& other) const {
    return from_rows([&](UnsignedRow& out, unsigned r) { out = row[r] - other.row[r]; });
  }
  Lanes operator*(const Lanes& other) const {
    return from_rows([&](UnsignedRow& out, unsigned r) { out = row[r] * other.row[r]; });
  }
  Lanes operator*(int32_t factor) const {
    return from_rows([&](UnsignedRow& out, unsigned r) { out = row[r] * static_cast<uint32_t>(factor); });
  }
  Lanes operator>>(int bits) const {
    return from_rows([&](UnsignedRow& out, unsigned r) { out = UnsignedRow(Row(row[r]) >> bits); });
  }
  void operator+=(const Lanes& other) {
    for (unsigned r = 0; r < rows; ++r) row[r] += other.row[r];
  }

  /// The base-2 logarithms of positive numbers, in 256ths: exact at powers of two, and linear between them.
  [[nodiscard]] Lanes logarithms(int origin) const {
    return from_rows([&](UnsignedRow& out, unsigned r) {
      out = (UnsignedRow(__builtin_convertvector(Row(row[r]), FloatRow)) >> 15) -
            static_cast<uint32_t>((127 << 8) + origin);
    });
  }
};

/// Sets each column to the sum of all columns. The order of the additions is part of the format.
void add_across(auto& row) {
  row += __builtin_shufflevector(row, row, 4, 5, 6, 7, 0, 1, 2, 3);
  row += __builtin_shufflevector(row, row, 2, 3, 0, 1, 6, 7, 4, 5);
  row += __builtin_shufflevector(row, row, 1, 0, 3, 2, 5, 4, 7, 6);
}

#ifdef __x86_64__
[[gnu::target("avx2,bmi,bmi2"), gnu::flatten]] void with_avx2(auto&& work, auto&&... arguments) {
  work(arguments...);
}
#endif

/// Compiles `work` once for each set of vector instructions, and calls the best that level() allows. GCC
/// inlines all that it calls, but Clang forces only the first call, so the hot loop should be `work` itself.
[[gnu::flatten]] void with_best_vectors(auto&& work, auto&&... arguments) {
#ifdef __x86_64__
  if (level() >= Level::avx2) return with_avx2(work, arguments...);
#endif
  work(arguments...);
}

}  // namespace refrain::simd
