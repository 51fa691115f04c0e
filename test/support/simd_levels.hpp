#pragma once

#include <functional>

#include "simd/level.hpp"

namespace refrain::test {

/// Runs `work` once on each vector level that this CPU has.
inline void on_every_simd_level(const std::function<void()>& work) {
  struct Restore {
    simd::Level level = simd::level();
    ~Restore() { simd::current_level = level; }
  } const restore;
  for (int level = 0; level <= static_cast<int>(simd::best_level()); ++level) {
    simd::current_level = static_cast<simd::Level>(level);
    work();
  }
}

}  // namespace refrain::test
