#include "analysis/measures/entropy.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "runtime/resources.hpp"

namespace refrain {
namespace {

constexpr size_t byte_pairs = 65536;
// Three tables with a 64-bit count for each pair of bytes, and a list of pairs, rounded up.
constexpr uint64_t entropy_tables_memory = 2 * MiB;

size_t pair_at(Bytes text, size_t position) { return __builtin_bswap16(load<uint16_t>(text, position)); }

double times_log(uint64_t count) {
  return count < 2 ? 0 : static_cast<double>(count) * std::log2(static_cast<double>(count));
}

// The bits for the bytes that follow one context, given how often each does.
double coding_cost(std::span<const uint64_t> counts) {
  double cost = times_log(std::reduce(counts.begin(), counts.end()));
  for (const uint64_t count : counts) cost -= times_log(count);
  return cost;
}

// Counts the two bytes that follow one context of two bytes.
class FollowerCounts {
 public:
  void add(size_t next_two) {
    if (pairs_[next_two]++ == 0) seen_.push_back(static_cast<uint16_t>(next_two));
  }

  /// Adds this context's costs of orders 2 and 3, and resets the counts. If the context also occurs just
  /// before the last byte of the text, `last` holds that byte. Otherwise it is empty.
  void settle(Bytes last, Entropies& bits) {
    std::array<uint64_t, 256> singles{};
    double cost = 0;
    for (const uint16_t pair : seen_) {
      singles[pair >> 8] += pairs_[pair];
      cost -= times_log(std::exchange(pairs_[pair], 0));
    }
    seen_.clear();
    for (const uint64_t count : singles) cost += times_log(count);
    // Rounding must not make a certain byte cost less than nothing.
    bits[3] += std::max(cost, 0.0);
    for (const uint8_t byte : last) ++singles[byte];
    bits[2] += coding_cost(singles);
  }

 private:
  std::vector<uint64_t> pairs_ = std::vector<uint64_t>(byte_pairs);
  std::vector<uint16_t> seen_;
};

// `sizes` counts the pairs of `text`, which has at least three bytes.
void add_higher_orders(Bytes text, std::vector<uint64_t> sizes, uint64_t capacity, const Context& context,
                       Entropies& bits) {
  // The last two pairs have fewer than two bytes after them.
  const size_t positions = text.size() - 3;
  const size_t late_pair = pair_at(text, positions);
  --sizes[late_pair];
  --sizes[pair_at(text, positions + 1)];
  LargeArray<uint16_t> followers(capacity);
  std::vector<uint64_t> ends(byte_pairs);
  FollowerCounts counts;
  for (size_t first = 0, last = 0; first < byte_pairs; first = last) {
    context.poll();
    // The first bucket of a round is counted at once, so it may be of any size.
    uint64_t used = 0;
    for (++last; last < byte_pairs && used + sizes[last] <= capacity; ++last)
      ends[last] = std::exchange(used, used + sizes[last]);
    for (size_t position = 0; position < positions; ++position) {
      const size_t pair = pair_at(text, position);
      if (pair == first) {
        counts.add(pair_at(text, position + 2));
      } else if (pair - first < last - first) {
        followers[ends[pair]++] = static_cast<uint16_t>(pair_at(text, position + 2));
      }
    }
    for (size_t pair = first; pair < last; ++pair) {
      if (pair != first) {
        for (const uint16_t next_two : followers.span().first(ends[pair]).last(sizes[pair]))
          counts.add(next_two);
      }
      if (sizes[pair] > 0 || pair == late_pair) counts.settle(text.last(pair == late_pair ? 1 : 0), bits);
    }
  }
}

}  // namespace

Entropies empirical_entropies(Bytes text, const Context& context) {
  Entropies bits{};
  if (text.empty()) return bits;
  const Phase phase(context, "entropy");
  // A follower takes 2 bytes, so n / 16 bytes mean about 32 rounds. Even with ample memory there are two.
  require_memory(context, entropy_tables_memory + (text.size() / 16), "entropy");
  const uint64_t capacity =
      std::min((text.size() / 2) + 1, (context.memory - entropy_tables_memory) / sizeof(uint16_t));

  std::vector<uint64_t> pairs(byte_pairs);
  for (size_t position = 0; position + 1 < text.size(); ++position) ++pairs[pair_at(text, position)];
  std::array<uint64_t, 256> singles{};
  for (size_t byte = 0; byte < singles.size(); ++byte) {
    const auto followers = std::span(pairs).subspan(256 * byte, 256);
    singles[byte] = std::reduce(followers.begin(), followers.end());
    bits[1] += coding_cost(followers);
  }
  ++singles[text.back()];
  bits[0] = coding_cost(singles);
  if (text.size() >= 3) add_higher_orders(text, std::move(pairs), capacity, context, bits);
  for (double& order : bits) order /= static_cast<double>(text.size());
  return bits;
}

}  // namespace refrain
