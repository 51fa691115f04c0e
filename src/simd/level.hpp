#pragma once

#include <atomic>
#include <cstddef>

namespace refrain::simd {

/// `baseline` is what the compiler may assume: plain code on x86-64, NEON on aarch64.
enum class Level { baseline, sse4, avx2, avx512 };
inline constexpr size_t level_count = 4;

Level best_level();

/// The level that kernels use: the best, unless REFRAIN_SIMD names a lower one. Tests change it.
extern std::atomic<Level> current_level;

inline Level level() { return current_level.load(std::memory_order_relaxed); }

}  // namespace refrain::simd
