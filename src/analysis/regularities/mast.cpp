#include "analysis/regularities/mast.hpp"

#include "analysis/indexes/indexes.hpp"
#include "analysis/regularities/square_table.hpp"
#include "analysis/regularities/squares.hpp"
#include "runtime/parallel_sort.hpp"
#include "text/memory.hpp"
#include "text/poll_intervals.hpp"

namespace refrain {
namespace {

// The suffix and LCP arrays, and up to n branches of two indices each, which the stack holds once more.
constexpr uint64_t mast_indices_per_byte = 6;

template <TextIndex Index>
class MastBuilder {
 public:
  MastBuilder(Bytes text, const Context& context) : text_(text), context_(context) {}

  void run(const std::function<void(const MastNode&)>& report) {
    GrowingArray<Square> squares("the list of squares", without(context_, mast_memory(text_.size())));
    find_squares(text_, context_, [&](Square square) { squares.push_back(square); });
    const uint64_t for_squares = squares.memory() + (squares.size() * sizeof(Inner));
    require_memory(context_, mast_memory(text_.size()) + for_squares, "this tree");
    sort_leaves(context_.with_memory(context_.memory - for_squares - (text_.size() * sizeof(Leaf))));
    const Phase phase(context_, "tree");
    find_inner_nodes(SquareTable<Square>(squares.span(), text_.size()), squares.size());
    parallel_sort(inner_.span(), std::less(), context_);
    const auto coincide = [](Inner a, Inner b) { return a.first == b.first && a.depth() == b.depth(); };
    inner_.resize(inner_.size() - std::ranges::unique(inner_, coincide).size());
    list(report);
  }

 private:
  struct Leaf {
    Index start, shared;
  };
  struct Inner {
    /// The rank of its first leaf.
    Index first;
    /// Twice its depth, plus 1 for an arm. An arm thus comes after a branch that it coincides with.
    Index key;

    [[nodiscard]] Index depth() const { return key / 2; }
    [[nodiscard]] bool is_arm() const { return key % 2 != 0; }
    bool operator<(const Inner& other) const {
      return first != other.first ? first < other.first : key < other.key;
    }
  };

  void sort_leaves(const Context& context) {
    leaves_.resize(text_.size());
    size_t rank = 0;
    const auto keep = [&](std::span<const SortedSuffix> suffixes) {
      for (const auto [start, shared] : suffixes)
        leaves_[rank++] = {static_cast<Index>(start), static_cast<Index>(shared)};
    };
    build_indexes(text_, {.suffixes = keep, .with_lcp = true}, SuffixMethod::automatic, context);
  }

  void find_inner_nodes(const SquareTable<Square>& squares, size_t square_count) {
    inner_.resize(text_.size() + square_count);
    size_t count = 0;
    // The branches that have this leaf and one before it, from the root down.
    LargeArray<Inner> path(text_.size() + 1);
    size_t height = 1;
    for (size_t rank = 0; rank < leaves_.size(); ++rank) {
      if (rank % quick_steps_per_poll == 0) context_.poll();
      const auto [start, shared] = leaves_[rank];
      Inner branch{.first = static_cast<Index>(rank - 1), .key = 2 * shared};
      for (; path[height - 1].depth() > shared; --height) branch.first = path[height - 1].first;
      if (path[height - 1].depth() < shared) path[height++] = inner_[count++] = branch;
      for (const Square square : squares.at(start)) {
        const auto above = path.span().first(height);
        const auto below = std::ranges::lower_bound(above, square.length / 2, {}, &Inner::depth);
        inner_[count++] = {.first = below == above.end() ? static_cast<Index>(rank) : below->first,
                           .key = static_cast<Index>(square.length + 1)};
      }
    }
    inner_.resize(count);
  }

  void list(const std::function<void(const MastNode&)>& report) const {
    using Kind = MastNode::Kind;
    const uint64_t size = text_.size();
    report({.parent = -1, .start = size, .length = 0, .kind = Kind::branch});
    report({.parent = 0, .start = size, .length = 1, .kind = Kind::leaf});
    // The inner nodes above the present leaf, as places in `inner_`. Their depths differ, so there are at
    // most n.
    LargeArray<Index> path(size);
    size_t height = 0;
    // A node comes after the root, the sentinel's leaf, the inner nodes before it, and the leaves before its
    // first.
    const auto parent = [&] {
      return height == 0
                 ? 0
                 : static_cast<int64_t>(uint64_t{2} + path[height - 1] + inner_[path[height - 1]].first);
    };
    for (size_t rank = 0, next = 0; rank < size; ++rank) {
      const auto [start, shared] = leaves_[rank];
      while (height > 0 && inner_[path[height - 1]].depth() > shared) --height;
      for (; next < inner_.size() && inner_[next].first == rank; ++next) {
        report({parent(), start, inner_[next].depth(), inner_[next].is_arm() ? Kind::arm : Kind::branch});
        path[height++] = static_cast<Index>(next);
      }
      report({.parent = parent(), .start = start, .length = size + 1 - start, .kind = Kind::leaf});
    }
  }

  Bytes text_;
  Context context_;
  /// In sorted order, without the sentinel's.
  LargeArray<Leaf> leaves_;
  /// Without the root.
  LargeArray<Inner> inner_;
};

}  // namespace

uint64_t mast_memory(uint64_t text_size) {
  const uint64_t building = (mast_indices_per_byte * text_index_bytes(text_size) * text_size) +
                            SquareTable<Square>::memory(text_size) + huge_page_slack(3, text_size);
  return std::max(squares_memory(text_size), building);
}

void for_each_mast_node(Bytes text, const Context& context,
                        const std::function<void(const MastNode&)>& report) {
  require_memory(context, mast_memory(text.size()), "this tree");
  with_text_index(text.size(),
                  [&]<TextIndex Index>(Index) { MastBuilder<Index>(text, context).run(report); });
}

}  // namespace refrain
