#include "analysis/regularities/online_squares.hpp"

#include <algorithm>
#include <vector>

#include "io/buffer.hpp"
#include "io/golden_ratio.hpp"
#include "io/pages.hpp"
#include "refrain/context.hpp"
#include "runtime/units.hpp"
#include "text/memory.hpp"

namespace refrain {
namespace {

// The length of the longest suffix that also ends earlier, for a text that grows. That is the active point
// of Ukkonen's suffix tree (Köppl's thesis, 3.5.7). The edges are in one hash table, so a byte takes constant
// time, amortized and expected. It takes 40 n to 65 n bytes at its peak, while the table grows.

constexpr size_t first_edge_slots = 1024;

// Linear probing slows down quickly above this load.
constexpr size_t most_edges(size_t slots) { return slots / 4 * 3; }
// Every inner node but the root has two edges, or is about to get them.
constexpr size_t most_inner_nodes(size_t slots) { return (most_edges(slots) / 2) + 2; }

class RepeatedSuffix {
 public:
  /// A child has 32 bits, of which one tells leaves from inner nodes.
  static constexpr uint64_t max_text_size = (uint64_t{1} << 31) - 1;

  RepeatedSuffix() : nodes_(most_inner_nodes(first_edge_slots)), edges_(first_edge_slots) {}

  /// `text` is one byte longer than at the call before. context.memory limits the whole tree.
  size_t extend(Bytes text, const Context& context) {
    const uint8_t byte = text.back();
    // The node that the round before made. It gets its suffix link in this one.
    uint32_t unlinked = 0;
    const auto link_to = [&](uint32_t target) {
      if (unlinked != 0) nodes_[std::exchange(unlinked, 0)].suffix_link = target;
    };
    for (;; --length_, node_ = nodes_[node_].suffix_link, below_ = 0) {
      const auto start = static_cast<uint32_t>(text.size() - 1 - length_);
      __builtin_prefetch(&nodes_[nodes_[node_].suffix_link]);
      walk_down(text.subspan(start, length_));
      const uint32_t depth = nodes_[node_].depth;
      if (depth == length_) {
        link_to(node_);
        below_ = slot_of(node_, byte).child;
        if (below_ != 0) return ++length_;
        add_edge(node_, byte, leaf_flag | start, context);
        if (length_ == 0) return 0;
      } else {
        const uint8_t on_edge =
            text[(below_ >= leaf_flag ? below_ - leaf_flag : nodes_[below_].start) + length_];
        if (on_edge == byte) return ++length_;
        const uint32_t middle = node_count_++;
        nodes_[middle] = {.start = start, .depth = length_, .suffix_link = 0};
        slot_of(node_, text[start + depth]).child = middle;
        add_edge(middle, on_edge, below_, context);
        add_edge(middle, byte, leaf_flag | start, context);
        link_to(middle);
        unlinked = middle;
      }
    }
  }

  [[nodiscard]] uint64_t memory() const { return memory_for(edges_.size()); }

 private:
  /// An inner node's number, or leaf_flag plus the start of a suffix. The root, 0, is nobody's child.
  using Child = uint32_t;
  static constexpr Child leaf_flag = Child{1} << 31;

  struct Inner {
    /// Its label is `depth` bytes of the text from `start` on.
    uint32_t start, depth;
    uint32_t suffix_link;
  };
  struct [[gnu::packed]] Edge {
    uint32_t parent;
    /// 0 in a free slot.
    Child child;
    uint8_t byte;
  };

  static uint64_t memory_for(size_t slots) {
    return (slots * sizeof(Edge)) + (most_inner_nodes(slots) * sizeof(Inner));
  }

  /// The edge, or the free slot where it belongs.
  Edge& slot_of(uint32_t parent, uint8_t byte) {
    // Keys are nearly consecutive, so a second round keeps them from falling into clusters.
    uint64_t hash = ((uint64_t{parent} << 8) | byte) * golden_multiplier;
    hash = (hash ^ (hash >> 32)) * golden_multiplier;
    auto slot = static_cast<size_t>((__uint128_t{hash} * edges_.size()) >> 64);
    while (edges_[slot].child != 0 && (edges_[slot].parent != parent || edges_[slot].byte != byte)) {
      if (++slot == edges_.size()) slot = 0;
    }
    return edges_[slot];
  }

  void add_edge(uint32_t parent, uint8_t byte, Child child, const Context& context) {
    if (++edge_count_ > most_edges(edges_.size())) grow(context);
    slot_of(parent, byte) = {.parent = parent, .child = child, .byte = byte};
  }

  void grow(const Context& context) {
    const size_t slots = edges_.size() + (edges_.size() / 2);
    require_memory(context, memory_for(slots) + (edges_.size() * sizeof(Edge)),
                   "the suffix tree of the text so far", "leave out --online");
    nodes_.resize(most_inner_nodes(slots));
    // Slots are in the order of their hashes, so this reads and writes nearly in sequence.
    const LargeArray<Edge> old = std::exchange(edges_, LargeArray<Edge>(slots));
    for (const Edge& edge : old) {
      if (edge.child != 0) slot_of(edge.parent, edge.byte) = edge;
    }
  }

  void walk_down(Bytes suffix) {
    while (suffix.size() > nodes_[node_].depth) {
      if (below_ == 0) below_ = slot_of(node_, suffix[nodes_[node_].depth]).child;
      if (below_ >= leaf_flag || nodes_[below_].depth > suffix.size()) return;
      node_ = std::exchange(below_, 0);
    }
  }

  LargeArray<Inner> nodes_;
  LargeArray<Edge> edges_;
  uint32_t node_count_ = 1;
  size_t edge_count_ = 0;
  /// The repeated suffix has this length, and ends at `node_` or on an edge from it. `below_` is the child
  /// on that edge, or 0 if it has not been looked up.
  uint32_t length_ = 0;
  uint32_t node_ = 0;
  Child below_ = 0;
};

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
