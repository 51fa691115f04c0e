// What a context remembers of a decision, in one byte: how many zeros and ones it has seen, and which came
// last. Older evidence is discounted when the other bit occurs, as in Mahoney's PAQ.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace refrain::mix2 {

/// An index into `histories`. 0 has seen nothing, and a larger one has seen at least as many bits.
using BitHistory = uint8_t;

struct BitCounts {
  std::array<unsigned, 2> of{};
  unsigned last = 0;

  friend constexpr bool operator==(const BitCounts&, const BitCounts&) = default;

  [[nodiscard]] constexpr unsigned total() const { return of[0] + of[1]; }

  [[nodiscard]] constexpr BitCounts after(unsigned bit) const {
    unsigned same = of[bit] + 1;
    unsigned other = of[1 - bit] > 3 ? std::min(8U, (3 * of[1 - bit] / 4) + 1) : of[1 - bit];
    while (!fit(same, other)) {
      if (same <= other) {
        --other;
      } else if (other <= 1) {
        --same;
      } else {
        // Both shrink, and keep their ratio.
        same = ((same * (other - 1)) + (other / 2)) / other;
        --other;
      }
    }
    // Among many bits the last one matters little, and forgetting it saves states.
    const unsigned remembered = other > 0 && same + other <= 16 ? bit : 0;
    return {.of = {bit == 0 ? same : other, bit == 0 ? other : same}, .last = remembered};
  }

  /// 0 for no bits, 1 for one or two equal bits, 2 for unequal bits, and 3 for more equal bits.
  [[nodiscard]] constexpr uint8_t confidence() const {
    if (of[0] > 0 && of[1] > 0) return 2;
    return total() == 0 ? 0 : total() <= 2 ? 1 : 3;
  }

 private:
  // Lopsided counts get most of the 256 states, since there a count changes the cost most.
  static constexpr bool fit(unsigned one, unsigned another) {
    constexpr std::array<unsigned, 7> most_beside{40, 30, 14, 8, 6, 5, 0};
    return std::max(one, another) <= most_beside[std::min({one, another, 6U})];
  }
};

struct Histories {
  std::array<BitCounts, 256> counts{};
  /// By the bit, and then by the history before it.
  std::array<std::array<BitHistory, 256>, 2> next{};
  std::array<uint8_t, 256> confidence{};
};

/// All counts that can be reached, ordered by their total, then their ones, then their last bit.
inline constexpr Histories histories = [] {
  Histories all;
  const auto key = [](const BitCounts& counts) {
    return (((64 * counts.total()) + counts.of[1]) * 2) + counts.last;
  };
  std::array<bool, 64 * 64 * 2> reached{true};
  size_t count = 1;
  for (size_t i = 0; i < count; ++i) {
    for (const unsigned bit : {0U, 1U}) {
      const BitCounts next = all.counts[i].after(bit);
      if (!reached[key(next)]) all.counts.at(count++) = next;
      reached[key(next)] = true;
    }
  }
  const std::ranges::subrange used(all.counts.begin(), all.counts.begin() + count);
  std::ranges::sort(used, {}, key);
  for (size_t i = 0; i < count; ++i) {
    all.confidence[i] = all.counts[i].confidence();
    for (const unsigned bit : {0U, 1U}) {
      const auto* const next = std::ranges::lower_bound(used, key(all.counts[i].after(bit)), {}, key);
      all.next[bit][i] = static_cast<BitHistory>(next - used.begin());
    }
  }
  return all;
}();

}  // namespace refrain::mix2
