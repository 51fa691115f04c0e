#include "analysis/regularities/online_squares.hpp"

#include <algorithm>
#include <vector>

#include "analysis/regularities/repeated_suffix.hpp"
#include "io/buffer.hpp"
#include "io/pages.hpp"
#include "refrain/context.hpp"
#include "runtime/units.hpp"
#include "text/memory.hpp"

namespace refrain {
namespace {

// Shorter periods are compared directly, which nearly always ends at the first byte.
constexpr size_t least_prepared_period = 16;

void check_online_size(uint64_t text_size) {
  if (text_size <= RepeatedSuffix::max_text_size) return;
  throw Error(ErrorCode::memory_limit, "the online search takes less than " +
                                           readable_size(RepeatedSuffix::max_text_size + 1) +
                                           " of text; leave out --online");
}

class OnlineSquares {
 public:
  explicit OnlineSquares(const Context& context) : context_(context) {}

  /// Reports the leftmost occurrences that end in `more`: by rising end, then by rising length.
  void append(Bytes more, const std::function<void(Square)>& report) {
    const size_t old_size = text_.size();
    check_online_size(old_size + more.size());
    require_memory(context_, old_size + more.size() + matches_.span().size_bytes() + repeated_.memory(),
                   "the text so far");
    text_.write(more);
    for (size_t end = old_size + 1; end <= text_.size(); ++end) {
      const Bytes text = text_.bytes().first(end);
      const uint64_t beside_tree = text_.size() + matches_.span().size_bytes();
      find_new_periods(text, repeated_.extend(text, without(context_, beside_tree)));
      std::ranges::sort(periods_);
      for (const size_t period : periods_) report({.start = end - (2 * period), .length = 2 * period});
    }
  }

 private:
  /// The periods first, first + step and so on, for which the text has matched since the anchor. The first
  /// completes a square `wait` bytes after the anchor, and each further one `wait_step` bytes later.
  struct Progression {
    int64_t first, step, count;
    int64_t wait, wait_step;
  };
  /// The periods from one power of two to the next.
  struct Level {
    size_t anchor = 0;
    /// How much of the text the progressions have seen.
    size_t seen = 0;
    std::vector<Progression> progressions;
  };

  void find_new_periods(Bytes text, size_t repeated) {
    periods_.clear();
    const size_t shortest = (repeated / 2) + 1;
    const size_t longest = std::min(repeated, text.size() / 2);
    for (size_t period = shortest; period <= std::min(longest, least_prepared_period - 1); ++period) {
      const Bytes half = text.last(2 * period).first(period);
      if (half.back() == text.back() && std::ranges::equal(half, text.last(period)))
        periods_.push_back(period);
    }
    for (size_t least = std::max(std::bit_floor(shortest), least_prepared_period); least <= longest;
         least *= 2) {
      Level& level = levels_[static_cast<size_t>(std::countr_zero(least))];
      const size_t anchor = text.size() & ~((least / 2) - 1);
      if (level.anchor != anchor) prepare(level, text.first(anchor), least);
      catch_up(level, text);
      const auto elapsed = static_cast<int64_t>(text.size() - anchor);
      for (const auto& [first, step, count, wait, wait_step] : level.progressions) {
        if (wait > elapsed) continue;
        for (int64_t i = std::min(count - 1, (elapsed - wait) / wait_step); i >= 0; --i) {
          const auto period = static_cast<size_t>(first + (i * step));
          if (period < shortest) break;
          periods_.push_back(period);
        }
      }
    }
  }

  void prepare(Level& level, Bytes to_anchor, size_t least_period) {
    level.anchor = level.seen = to_anchor.size();
    level.progressions.clear();
    const Bytes window = to_anchor.last(std::min(to_anchor.size(), 4 * least_period));
    const size_t periods = std::min(window.size(), 2 * least_period);
    if (periods > matches_.size()) {
      require_memory(context_, text_.size() + repeated_.memory() + (periods * sizeof(uint32_t)),
                     "the text so far");
      matches_.resize(periods);
    }
    const auto back = [&](size_t distance) { return window[window.size() - 1 - distance]; };
    const auto spacing = static_cast<int64_t>(least_period / 2);
    // The Z algorithm: the period `known` has matched up to the distance `reach`.
    for (size_t period = 1, known = 0, reach = 0; period < periods; ++period) {
      size_t length = period < reach ? std::min<size_t>(matches_[period - known], reach - period) : 0;
      if (period + length >= reach) {
        while (period + length < window.size() && back(length) == back(period + length)) ++length;
        known = period;
        reach = period + length;
      }
      matches_[period] = static_cast<uint32_t>(length);
      if (period < least_period || length < least_period / 2) continue;

      const auto next = static_cast<int64_t>(period);
      const int64_t wait = next - static_cast<int64_t>(length);
      if (!level.progressions.empty()) {
        Progression& last = level.progressions.back();
        if (last.count == 1 && next - last.first <= spacing && wait > last.wait) {
          last.step = next - last.first;
          last.wait_step = wait - last.wait;
        }
        if (next == last.first + (last.count * last.step) &&
            wait == last.wait + (last.count * last.wait_step)) {
          ++last.count;
          continue;
        }
      }
      level.progressions.push_back({.first = next, .step = 1, .count = 1, .wait = wait, .wait_step = 1});
    }
  }

  // The matches of a progression overlap, so all but the nearest are followed by the same byte.
  static void catch_up(Level& level, Bytes text) {
    for (Progression& each : level.progressions) {
      for (size_t position = level.seen; position < text.size() && each.count > 0; ++position) {
        const auto holds = [&](int64_t period) {
          return text[position - static_cast<size_t>(period)] == text[position];
        };
        if (each.count > 1 && !holds(each.first + each.step)) each.count = 1;
        if (holds(each.first)) continue;
        each.first += each.step;
        each.wait += each.wait_step;
        --each.count;
      }
    }
    level.seen = text.size();
  }

  Context context_;
  Buffer text_;
  RepeatedSuffix repeated_;
  std::array<Level, 32> levels_;
  /// For each period, how far the text matches backwards from the anchor that is being prepared.
  LargeArray<uint32_t> matches_;
  /// Of the new squares at the present end. There are at most two.
  std::vector<size_t> periods_;
};

}  // namespace

void find_squares_online(Source& in, const Context& context, const std::function<void(Square)>& report,
                         const std::function<void()>& after_piece) {
  check_online_size(in.size_hint().value_or(0));
  const Phase phase(context, "online squares");
  OnlineSquares squares(context);
  // A read returns what a pipe holds now. This much takes a few milliseconds, so output is never held long.
  Buffer piece(16 * KiB);
  while (const size_t size = in.read(piece.bytes())) {
    squares.append(piece.bytes().first(size), report);
    after_piece();
  }
}

}  // namespace refrain
