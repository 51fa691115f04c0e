#include "analysis/regularities/runs.hpp"

#include "analysis/regularities/mirrored_text.hpp"
#include "runtime/parallel.hpp"
#include "text/memory.hpp"
#include "text/poll_intervals.hpp"
#include "text/suffix_array.hpp"

namespace refrain {
namespace {

// Finds the runs that belong to one order of the bytes.
template <TextIndex Index>
class RunFinder {
 public:
  struct Found {
    Index start, length, period;

    bool operator<(const Found& other) const {
      return start != other.start ? start < other.start : length < other.length;
    }
  };

  RunFinder(const MirroredText& text, bool inverted, const Context& context)
      : mirrored_(text),
        text_(text.both().first(text.size())),
        inverted_(inverted),
        context_(context),
        smaller_("the search for runs", context.with_memory(context.memory / 2)),
        found_("the list of runs", context.with_memory(context.memory / 2)) {}

  void run() {
    size_t with_next = 0;
    for (size_t position = text_.size(); position-- > 0;) {
      if (position % quick_steps_per_poll == 0) context_.poll();
      with_next = position + 1 < text_.size() && text_[position] == text_[position + 1] ? with_next + 1 : 0;
      const size_t shared = drop_larger_suffixes(position, with_next);
      if (!smaller_.empty()) try_period(position, top().position - position, shared);
      smaller_.push_back({static_cast<Index>(position), static_cast<Index>(shared)});
    }
    std::sort(found_.span().begin(), found_.span().end());
  }

  [[nodiscard]] std::span<const Found> found() const { return found_.span(); }

 private:
  struct Suffix {
    Index position;
    /// With the suffix below it on the stack.
    Index shared;
  };

  [[nodiscard]] Suffix top() const { return smaller_[smaller_.size() - 1]; }

  // Takes and returns what the suffix at `position` shares with the top of the stack.
  size_t drop_larger_suffixes(size_t position, size_t shared) {
    while (!smaller_.empty()) {
      const Suffix later = top();
      const size_t mismatch = later.position + shared;
      if (mismatch == text_.size() || (text_[mismatch] < text_[position + shared]) != inverted_) break;
      smaller_.truncate(smaller_.size() - 1);
      if (later.shared != shared) {
        shared = std::min<size_t>(shared, later.shared);
      } else if (!smaller_.empty()) {
        const size_t from = top().position + shared;
        shared += mirrored_.extension(position + shared, from, text_.size() - from);
      }
    }
    return shared;
  }

  void try_period(size_t position, size_t period, size_t right) {
    const size_t left = mirrored_.extension(mirrored_.mirror(position), mirrored_.mirror(position + period),
                                            std::min(position, period));
    // A run is taken at the first of its periods that is found. One that ends the text is found in both
    // orders.
    if (left == period || left + right < period) return;
    if (inverted_ && position + period + right == text_.size()) return;
    found_.push_back({static_cast<Index>(position - left), static_cast<Index>(left + period + right),
                      static_cast<Index>(period)});
  }

  const MirroredText& mirrored_;
  Bytes text_;
  bool inverted_;
  Context context_;
  /// The suffix after the present position, its next smaller suffix, and so on. The nearest is on top.
  GrowingArray<Suffix> smaller_;
  GrowingArray<Found> found_;
};

}  // namespace

uint64_t runs_memory(uint64_t text_size) { return MirroredText::memory(text_size); }

void find_runs(Bytes text, const Context& context, const std::function<void(Repetition)>& report) {
  require_memory(context, runs_memory(text.size()), "finding runs");
  if (text.size() < 2) return;
  const MirroredText mirrored(text, 0, context);
  const Phase phase(context, "runs");
  with_text_index(text.size(), [&]<TextIndex Index>(Index) {
    const Context half = context.with_memory((context.memory - runs_memory(text.size())) / 2);
    std::array finders{RunFinder<Index>(mirrored, false, half), RunFinder<Index>(mirrored, true, half)};
    parallel_for(context, finders.size(), [&](size_t order) { finders[order].run(); });
    for (auto a = finders[0].found(), b = finders[1].found(); !a.empty() || !b.empty();) {
      auto& next = b.empty() || (!a.empty() && a.front() < b.front()) ? a : b;
      report({.start = next.front().start, .length = next.front().length, .period = next.front().period});
      next = next.subspan(1);
    }
  });
}

}  // namespace refrain
