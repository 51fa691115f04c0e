#include "analysis/squares.hpp"

#include <optional>

#include "analysis/mirrored_text.hpp"
#include "core/parallel.hpp"
#include "core/resources.hpp"
#include "text/lpf.hpp"
#include "text/range_minimum.hpp"

namespace refrain {
namespace {

// A factor of one byte is a new byte or starts a new pair of bytes; the others have at least two.
constexpr uint64_t most_lz77_factors(uint64_t text_size) {
  return std::min(text_size, (text_size / 2) + (64 * KiB));
}

template <TextIndex Index>
class SquareFinder {
 public:
  SquareFinder(const MirroredText& text, std::span<const Index> lpf,
               const std::function<void(Square)>& report)
      : text_(text), lpf_(lpf), least_lpf_(lpf), report_(report) {}

  void run(const Context& context) {
    LargeArray<Factor> storage(most_lz77_factors(text_.size()));
    std::span<Factor> factors = factorize(storage.span());
    for (period_ = 1; !factors.empty() && 2 * period_ <= text_.size(); ++period_) {
      if (period_ % 4096 == 0 || factors.size() > 4096) context.poll();
      unexplored_ = 0;
      size_t kept = 0;
      for (const Factor factor : factors) {
        // Squares whose left half reaches this factor, then those that leave it in their right half.
        probe(factor.start);
        if (period_ < factor.length) probe(factor.start + factor.length - period_);
        factors[kept] = factor;
        kept += period_ < factor.length_with_next ? 1 : 0;
      }
      factors = factors.first(kept);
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

  // Reports the new squares of the run in which `anchor` and the place one period later agree.
  void probe(size_t anchor) {
    const size_t other = anchor + period_;
    if (anchor < unexplored_ || other > text_.size()) return;
    const size_t end = anchor + text_.extension(anchor, other, text_.size() - other);
    const size_t begin = anchor - text_.extension(text_.mirror(anchor), text_.mirror(other), anchor);
    unexplored_ = end + 1;
    // After one period the rotations repeat.
    if (end - begin >= period_) report_new(begin, std::min(begin + period_, end - period_ + 1));
  }

  void report_new(size_t begin, size_t end) const {
    constexpr size_t jumps_before_query = 16;
    const size_t length = 2 * period_;
    for (size_t jumps = 0; begin < end && jumps < jumps_before_query;) {
      if (lpf_[begin] < length) {
        report_({begin++, length});
      } else {
        // The table falls by at most one from a position to the next.
        begin += lpf_[begin] - length + 1;
        ++jumps;
      }
    }
    if (begin >= end || least_lpf_.minimum(begin, end) >= length) return;
    const size_t middle = begin + ((end - begin) / 2);
    report_new(begin, middle);
    report_new(middle, end);
  }

  const MirroredText& text_;
  std::span<const Index> lpf_;
  RangeMinimum<Index> least_lpf_;
  const std::function<void(Square)>& report_;
  size_t period_ = 0;
  // Anchors before this lie in runs of the period that have been dealt with.
  size_t unexplored_ = 0;
};

template <TextIndex Index>
LargeArray<Index> lpf_for_squares(Bytes text, const Context& context) {
  const Phase phase(context, "longest previous factors");
  LargeArray<Index> lpf(text.size());
  for_each_longest_previous_factor(
      text, suffix_array<Index>(text), context,
      [&](size_t position, size_t length, size_t /*source*/) { lpf[position] = static_cast<Index>(length); });
  return lpf;
}

}  // namespace

uint64_t squares_memory(uint64_t text_size) {
  // The LPF table fills only once the suffix array is gone, and beside as many links.
  const uint64_t searching =
      text_size + (3 * most_lz77_factors(text_size)) + (RangeMinimum<uint8_t>::memory(text_size));
  return MirroredText::memory(text_size) + suffix_sort_overhead + huge_page_slack(3, text_size) +
         (searching * text_index_bytes(text_size));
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
