// Loops over ranges, and sorting in place, on all threads.
#pragma once

#include <algorithm>

#include "io/bytes.hpp"
#include "runtime/parallel.hpp"

namespace refrain {

/// Calls body(begin, end) in parallel for ranges that together make [0, count).
template <typename Body>
void parallel_ranges(const Context& context, size_t count, size_t range_size, const Body& body) {
  parallel_for(context, divide_up(count, range_size), [&](size_t range) {
    context.poll();
    body(range * range_size, std::min(count, (range + 1) * range_size));
  });
}

/// The order of equal items depends on the threads.
template <typename Item, typename Less>
void parallel_sort(std::span<Item> items, const Less& less, const Context& context) {
  constexpr size_t least_part = 8192;
  const auto at = [&](size_t index) { return items.begin() + static_cast<ptrdiff_t>(index); };
  // Splitting at medians until every thread has a few parts needs no second array, as merging would.
  size_t part = std::bit_ceil(items.size());
  for (; context.threads > 1 && part > std::max(least_part, items.size() / (4 * context.threads));
       part /= 2) {
    parallel_ranges(context, items.size(), part, [&](size_t begin, size_t end) {
      std::nth_element(at(begin), at(std::min(end, begin + (part / 2))), at(end), less);
    });
  }
  parallel_ranges(context, items.size(), part,
                  [&](size_t begin, size_t end) { std::sort(at(begin), at(end), less); });
}

}  // namespace refrain
