#include "analysis/regularities/common_squares.hpp"

#include <queue>

#include "analysis/indexes/indexes.hpp"
#include "analysis/regularities/square_table.hpp"

namespace refrain {
namespace {

Context beside_first_search(uint64_t text_size, const Context& context) {
  const uint64_t searching = text_size + squares_memory(text_size);
  require_memory(context, searching, "finding squares");
  return context.with_memory(context.memory - searching);
}

}  // namespace

CommonSquares::CommonSquares(Buffer first, const Context& context)
    : context_(context),
      latest_(std::move(first)),
      candidates_("the list of squares", beside_first_search(latest_.size(), context)) {
  find_squares(latest_.bytes(), context.with_memory(context.memory - latest_.size()),
               [&](Square square) { candidates_.push_back({.in_first = square, .start = square.start}); });
}

void CommonSquares::intersect(Source& in) {
  const uint64_t border = latest_.size();
  const auto check = [&](uint64_t size) {
    require_memory(context_, candidates_.memory() + border + (2 * size), "comparing these files");
  };
  Buffer next = read_whole(in, check, context_);
  if (!candidates_.empty()) {
    latest_.write(next.bytes());
    next = {};
    follow(latest_.bytes(), border);
    const auto lost = std::ranges::remove(candidates_.span(), missing, &Candidate::start);
    candidates_.truncate(candidates_.size() - lost.size());
    const Bytes second = latest_.bytes().subspan(border);
    std::ranges::copy(second, latest_.bytes().begin());
    latest_.resize(second.size());
  }
}

// A square occurs in the second text if the nearest suffix of that text, above or below its own in sorted
// order, shares all of it. The texts need no delimiter: the square lies within the first, and the second ends
// where the whole does.
void CommonSquares::follow(Bytes both, uint64_t border) {
  // A length, and the number of a candidate.
  using Waiting = std::pair<uint64_t, size_t>;
  const uint64_t held = candidates_.memory() + both.size() + SquareTable<Candidate>::memory(border) +
                        (candidates_.size() * (sizeof(uint64_t) + (2 * sizeof(Waiting))));
  require_memory(context_, held, "comparing these files");
  const SquareTable<Candidate> table(candidates_.span(), border);
  std::vector<uint64_t> found(candidates_.size(), missing);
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
    for (const Candidate& candidate : table.at(suffix.position)) {
      const auto number = static_cast<size_t>(&candidate - candidates_.span().data());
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
  build_indexes(both, {.suffixes = visit_all, .with_lcp = true}, IndexMethod::automatic,
                context_.with_memory(context_.memory - held));
  for (size_t i = 0; i < found.size(); ++i) candidates_[i].start = found[i];
}

void CommonSquares::report(const std::function<void(Square)>& report) {
  std::ranges::sort(candidates_.span(), {}, [](const Candidate& each) {
    return std::pair(each.in_first.length, each.in_first.start);
  });
  for (const Candidate& candidate : candidates_.span()) report(candidate.in_first);
}

}  // namespace refrain
