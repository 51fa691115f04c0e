#include "analysis/regularities/common_squares.hpp"

#include <queue>

#include "analysis/indexes/indexes.hpp"
#include "analysis/regularities/square_table.hpp"
#include "text/memory.hpp"

namespace refrain {
namespace {

struct CommonSquare {
  Square in_first;
  /// In the latest text.
  uint64_t start = 0;
};
constexpr uint64_t lost_square = unlimited;

// A square occurs in the second text if the nearest suffix of that text, above or below its own in sorted
// order, shares all of it. The texts need no delimiter: the square lies within the first, and the second ends
// where the whole does.
//
// Moves each candidate's start to the second of two joined texts, or sets it to `lost_square`.
void follow_squares(GrowingArray<CommonSquare>& candidates, Bytes both, uint64_t border,
                    const Context& context) {
  // A length, and the number of a candidate.
  using Waiting = std::pair<uint64_t, size_t>;
  const uint64_t held = candidates.memory() + both.size() + SquareTable<CommonSquare>::memory(border) +
                        (candidates.size() * (sizeof(uint64_t) + (2 * sizeof(Waiting))));
  require_memory(context, held, "comparing these files");
  const SquareTable<CommonSquare> table(candidates.span(), border);
  std::vector<uint64_t> found(candidates.size(), lost_square);
  // The candidates that every suffix since their own has begun with, the longest on top.
  std::priority_queue<Waiting> waiting;
  // The latest suffix of the second text, and what it shares with the present one.
  SortedSuffix above{.position = 0, .shared = 0};
  const auto visit = [&](SortedSuffix suffix) {
    above.shared = std::min(above.shared, suffix.shared);
    while (!waiting.empty() && waiting.top().first > suffix.shared) waiting.pop();
    if (suffix.position >= border) {
      above = {.position = suffix.position - border, .shared = unlimited};
      for (; !waiting.empty(); waiting.pop()) found[waiting.top().second] = above.position;
      return;
    }
    for (const CommonSquare& candidate : table.at(suffix.position)) {
      const auto number = static_cast<size_t>(&candidate - candidates.span().data());
      if (candidate.in_first.length <= above.shared) {
        found[number] = above.position;
      } else {
        waiting.emplace(candidate.in_first.length, number);
      }
    }
  };
  const auto visit_all = [&](std::span<const SortedSuffix> suffixes) {
    std::ranges::for_each(suffixes, visit);
  };
  build_indexes(both, {.suffixes = visit_all, .with_lcp = true}, SuffixMethod::automatic,
                without(context, held));
  for (size_t i = 0; i < found.size(); ++i) candidates[i].start = found[i];
}

}  // namespace

void find_common_squares(Buffer first, std::span<Source* const> others, const Context& context,
                         const std::function<void(Square)>& report) {
  Buffer latest = std::move(first);
  GrowingArray<CommonSquare> candidates(
      "the list of squares",
      reserve_memory(context, latest.size() + squares_memory(latest.size()), "finding squares"));
  find_squares(latest.bytes(), without(context, latest.size()),
               [&](Square square) { candidates.push_back({.in_first = square, .start = square.start}); });
  for (Source* const in : others) {
    const uint64_t border = latest.size();
    const auto check = [&](uint64_t size) {
      require_memory(context, candidates.memory() + border + (2 * size), "comparing these files");
    };
    Buffer next = read_whole(*in, check, context);
    if (candidates.empty()) continue;
    latest.write(next.bytes());
    next = {};
    follow_squares(candidates, latest.bytes(), border, context);
    const auto lost = std::ranges::remove(candidates.span(), lost_square, &CommonSquare::start);
    candidates.truncate(candidates.size() - lost.size());
    const Bytes second = latest.bytes().subspan(border);
    std::ranges::copy(second, latest.bytes().begin());
    latest.resize(second.size());
  }
  std::ranges::sort(candidates.span(), {}, [](const CommonSquare& each) {
    return std::pair(each.in_first.length, each.in_first.start);
  });
  for (const CommonSquare& candidate : candidates.span()) report(candidate.in_first);
}

}  // namespace refrain
