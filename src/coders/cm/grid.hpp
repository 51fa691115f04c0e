#pragma once

#include <array>
#include <cstddef>

namespace refrain::cm {

template <typename Cell, size_t size, size_t... sizes>
struct GridOf {
  using Type = std::array<typename GridOf<Cell, sizes...>::Type, size>;
};
template <typename Cell, size_t size>
struct GridOf<Cell, size> {
  using Type = std::array<Cell, size>;
};

/// Nested arrays, with the sizes in the order of the indices.
template <typename Cell, size_t... sizes>
using Grid = typename GridOf<Cell, sizes...>::Type;

}  // namespace refrain::cm
