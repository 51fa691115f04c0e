#include "simd/level.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <string_view>

namespace refrain::simd {

// The features are those that Highway compiles each target with (hwy/ops/set_macros-inl.h).
Level best_level() {
#ifdef __x86_64__
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("sse4.2") || !__builtin_cpu_supports("pclmul") ||
      !__builtin_cpu_supports("aes")) {
    return Level::baseline;
  }
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi") || !__builtin_cpu_supports("bmi2") ||
      !__builtin_cpu_supports("fma")) {
    return Level::sse4;
  }
  if (!__builtin_cpu_supports("avx512f") || !__builtin_cpu_supports("avx512vl") ||
      !__builtin_cpu_supports("avx512dq") || !__builtin_cpu_supports("avx512bw")) {
    return Level::avx2;
  }
  return Level::avx512;
#else
  return Level::baseline;
#endif
}

namespace {

Level initial_level() noexcept {
  constexpr std::array<std::string_view, level_count> names = {"baseline", "sse4", "avx2", "avx512"};
  const char* const setting = std::getenv("REFRAIN_SIMD");
  const auto cap = std::ranges::find(names, setting != nullptr ? setting : "") - names.begin();
  return std::min(best_level(), static_cast<Level>(cap));
}

}  // namespace

std::atomic<Level> current_level = initial_level();

}  // namespace refrain::simd
