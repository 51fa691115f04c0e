#include "analysis/regularities/squares.hpp"

#include <array>
#include <optional>
#include <vector>

#include "analysis/regularities/mirrored_text.hpp"
#include "runtime/parallel.hpp"
#include "runtime/resources.hpp"
#include "text/lpf.hpp"
#include "text/range_minimum.hpp"

namespace refrain {
namespace {

// A factor of one byte is a new byte or starts a new pair of bytes; the others have at least two.
constexpr uint64_t most_lz77_factors(uint64_t text_size) {
  return std::min(text_size, (text_size / 2) + (64 * KiB));
}

// Neighbouring periods read nearly the same bytes, so one sweep over the factors tries several.
constexpr size_t periods_per_sweep = 32;
// Squares are reported by length, so those of all but the first period of a sweep wait for its end.
constexpr uint64_t most_held_squares(uint64_t text_size) { return std::min(text_size / 8, 64 * KiB); }

template <TextIndex Index>
class SquareFinder {
 public:
  SquareFinder(const MirroredText& text, std::span<const Index> lpf,
               const std::function<void(Square)>& report)
      : text_(text), lpf_(lpf), least_lpf_(lpf), report_(report) {}

  void run(const Context& context) {
    LargeArray<Factor> storage(most_lz77_factors(text_.size()));
    std::span<Factor> factors = factorize(storage.span());
    held_.reserve(most_held_squares(text_.size()));
    for (first_period_ = 1; !factors.empty() && 2 * first_period_ <= text_.size();
         first_period_ = last_period_ + 1) {
      context.poll();
      last_period_ = first_period_ + periods_per_sweep - 1;
      factors = sweep(factors);
      std::ranges::sort(held_, {}, [](Square square) { return std::pair(square.length, square.start); });
      for (const Square square : held_) report_(square);
      held_.clear();
    }
  }

 private:
  struct Factor {
    Index start, length, length_with_next;
  };

  [[nodiscard]] std::span<Factor> factorize(std::span<Factor> storage) const {
    size_t count = 0;
    for (Index start = 0; start < lpf_.size();) {
      const Index length = std::max<Index>(lpf_[start], 1);
      if (count > 0) storage[count - 1].length_with_next += length;
      storage[count++] = {start, length, length};
      start += length;
    }
    return storage.first(count);
  }

  // Returns the factors that longer periods may still need.
  std::span<Factor> sweep(std::span<Factor> factors) {
    unexplored_.fill(0);
    size_t kept = 0;
    for (const Factor factor : factors) {
      for (period_ = first_period_; period_ <= std::min<size_t>(last_period_, factor.length_with_next);
           ++period_) {
        // Squares whose left half reaches this factor, then those that leave it in their right half.
        probe(factor.start);
        if (period_ < factor.length) probe(factor.start + factor.length - period_);
      }
      factors[kept] = factor;
      kept += first_period_ < factor.length_with_next ? 1 : 0;
    }
    return factors.first(kept);
  }

  // Finds the new squares of the run in which `anchor` and the place one period later agree.
  void probe(size_t anchor) {
    const size_t other = anchor + period_;
    size_t& unexplored = unexplored_[period_ - first_period_];
    if (anchor < unexplored || other > text_.size()) return;
    const size_t end = anchor + text_.extension(anchor, other, text_.size() - other);
    const size_t begin = anchor - text_.extension(text_.mirror(anchor), text_.mirror(other), anchor);
    unexplored = end + 1;
    // After one period the rotations repeat.
    if (end - begin >= period_) find_new(begin, std::min(begin + period_, end - period_ + 1));
  }

  void find_new(size_t begin, size_t end) {
    // A jump reads one value and a range minimum query reads about a hundred, so a few jumps are tried first.
    constexpr size_t jumps_before_query = 16;
    const size_t length = 2 * period_;
    for (size_t jumps = 0; begin < end && jumps < jumps_before_query;) {
      if (period_ > last_period_) return;
      if (lpf_[begin] < length) {
        add({begin++, length});
      } else {
        // The table falls by at most one from a position to the next.
        begin += lpf_[begin] - length + 1;
        ++jumps;
      }
    }
    if (begin >= end || least_lpf_.minimum(begin, end) >= length) return;
    const size_t middle = begin + ((end - begin) / 2);
    find_new(begin, middle);
    find_new(middle, end);
  }

  void add(Square square) {
    if (period_ == first_period_) {
      report_(square);
    } else if (held_.size() < most_held_squares(text_.size())) {
      held_.push_back(square);
    } else {
      // This period and the longer ones are left to the next sweep.
      last_period_ = period_ - 1;
      std::erase_if(held_, [&](Square held) { return held.length >= square.length; });
    }
  }

  const MirroredText& text_;
  std::span<const Index> lpf_;
  RangeMinimum<Index> least_lpf_;
  const std::function<void(Square)>& report_;
  size_t first_period_ = 0;
  size_t last_period_ = 0;
  size_t period_ = 0;
  // For each period of the sweep: anchors before this lie in runs that have been dealt with.
  std::array<size_t, periods_per_sweep> unexplored_{};
  std::vector<Square> held_;
};

template <TextIndex Index>
LargeArray<Index> lpf_for_squares(Bytes text, const Context& context) {
  const Phase phase(context, "longest previous factors");
  LargeArray<Index> lpf(text.size());
  for_each_longest_previous_factor(
      text, suffix_array<Index>(text, context), context,
      [&](size_t position, size_t length, size_t /*source*/) { lpf[position] = static_cast<Index>(length); });
  return lpf;
}

}  // namespace

uint64_t squares_memory(uint64_t text_size) {
  // The LPF table fills only once the suffix array is gone, and beside as many links.
  const uint64_t searching =
      text_size + (3 * most_lz77_factors(text_size)) + (RangeMinimum<uint8_t>::memory(text_size));
  return MirroredText::memory(text_size) + suffix_sort_overhead + huge_page_slack(3, text_size) +
         (searching * text_index_bytes(text_size)) + (most_held_squares(text_size) * sizeof(Square));
}

void find_squares(Bytes text, const Context& context, const std::function<void(Square)>& report) {
  require_memory(context, squares_memory(text.size()), "finding squares");
  if (text.size() < 2) return;
  with_text_index(text.size(), [&]<TextIndex Index>(Index) {
    std::optional<MirroredText> mirrored;
    Background indexing(context);
    indexing.start([&] { mirrored.emplace(text, 0, context); });
    const LargeArray<Index> lpf = lpf_for_squares<Index>(text, context);
    indexing.wait();
    const Phase phase(context, "squares");
    SquareFinder<Index>(mirrored.value(), lpf.span(), report).run(context);
  });
}

}  // namespace refrain
