// The measures of repetitiveness that measure() in refrain/text.hpp computes. docs/analyze.md defines them.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <set>

namespace refrain {

enum class Measure {
  n,
  sigma,
  entropy,
  lz77,
  lz78,
  lzw,
  bwt_runs,
  delta,
  max_lcp,
  mean_lcp,
  distinct_substrings,
  lyndon_factors,
};

struct MeasureRequest {
  std::set<Measure> measures{};
  /// At least 1: asks for the longest substring that occurs so many times.
  std::optional<std::uint64_t> repeat_times{};
};

/// The empirical entropies of orders 0 to 3, in bits for each byte.
using Entropies = std::array<double, 4>;

/// Past 6 GB, a text can have more than 2^64 substrings.
using WideCount = __uint128_t;

struct Repeat {
  std::uint64_t length = 0;
  /// The leftmost occurrence of any repeat of this length.
  std::uint64_t position = 0;

  bool operator==(const Repeat&) const = default;
};

/// Only what was asked for has its value.
struct Measures {
  std::uint64_t n = 0;
  std::uint64_t sigma = 0;
  Entropies entropy{};
  std::uint64_t lz77 = 0, lz78 = 0, lzw = 0;
  std::uint64_t bwt_runs = 0;
  double delta = 0;
  std::uint64_t max_lcp = 0;
  double mean_lcp = 0;
  WideCount distinct_substrings = 0;
  std::uint64_t lyndon_factors = 0;
  Repeat longest_repeat;
};

}  // namespace refrain
