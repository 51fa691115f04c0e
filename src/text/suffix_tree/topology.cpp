#include "text/suffix_tree/topology.hpp"

#include "text/suffix_tree/sdsl_parts.hpp"

namespace refrain {
namespace {

// What reading 8 parentheses backwards does to the number that are opened and not closed.
struct ByteOfParentheses {
  int8_t change;
  uint8_t peak;
  /// At which bit it first reaches 1, 2 and so on.
  std::array<uint8_t, 8> reaching;
};

constexpr auto bytes_of_parentheses = [] {
  std::array<ByteOfParentheses, 256> table{};
  for (size_t byte = 0; byte < table.size(); ++byte) {
    ByteOfParentheses& entry = table[byte];
    for (uint8_t bit = 8; bit-- > 0;) {
      entry.change = static_cast<int8_t>(entry.change + (((byte >> bit) & 1) != 0 ? 1 : -1));
      if (entry.change > entry.peak) entry.reaching[entry.peak++] = bit;
    }
  }
  return table;
}();

// The LCP values tell when a node closes, but only later where it opened. So they are logged, and
// the parentheses are written from the log, backwards. For each leaf the log has a 0, then a 1 for
// each node that closes after it, and then, if another leaf follows, whether the child that has just
// ended is the first of its parent.
struct ShapeLog {
  PackedBits bits;
  uint64_t size = 0;
  uint64_t inner_nodes = 0;
};

// Unless `depths` is empty, it gets the short depths in postorder.
ShapeLog log_shape(uint64_t text_size, const TreeTopology::Stream& stream, PackedIntegers& depths) {
  ShapeLog log{PackedBits(3 * (text_size + 1))};
  // The string depths on the path to the latest leaf.
  RisingStack open(text_size);
  const auto close_nodes_from = [&](uint64_t depth) {
    for (; !open.empty() && open.top() >= depth; open.pop(), ++log.inner_nodes) {
      log.bits.set(log.size++);
      if (depths.size() > 0) depths.set(log.inner_nodes, std::min(open.top(), TreeTopology::max_short_depth));
    }
  };
  stream([&](std::span<const SortedSuffix> suffixes) {
    for (const SortedSuffix& suffix : suffixes) {
      if (log.size > 0) {
        close_nodes_from(suffix.shared + 1);
        const bool opens = open.empty() || open.top() < suffix.shared;
        if (opens) open.push(suffix.shared);
        log.bits.assign(log.size++, opens);
      }
      ++log.size;
    }
  });
  close_nodes_from(0);
  return log;
}

}  // namespace

struct TreeTopology::Parts {
  explicit Parts(sdsl::bit_vector bits)
      : parentheses(std::move(bits)),
        excess(&parentheses),
        leaves(words_of(parentheses)),
        inner(words_of(parentheses)) {}

  // An opening parenthesis is 1, so a leaf is 10 and an inner node starts with 11.
  sdsl::bit_vector parentheses;
  ParenthesesSupport excess;
  BitSelector<BitPattern::one_zero> leaves;
  BitRanks<BitPattern::one_one> inner;
};

TreeTopology::TreeTopology(uint64_t text_size, bool with_depths, const Stream& stream)
    : short_depths_(with_depths ? text_size : 0, max_short_depth) {
  // Read in postorder and written in preorder, both backwards, so no unread entry is overwritten.
  PackedIntegers& depths = short_depths_;
  auto [log, unread, unclosed] = log_shape(text_size, stream, depths);
  uint64_t unopened = unclosed;
  uint64_t unwritten = 2 * (text_size + 1 + unclosed);
  if (with_depths) depths.resize(unclosed);

  sdsl::bit_vector parentheses = large_bit_vector(unwritten);
  // For each node that is closed but not yet opened: its depth, and whether its first child is reached.
  PackedIntegers path(unclosed, (2 * max_short_depth) + 1);
  for (uint64_t height = 0; unread > 0;) {
    for (; log[--unread]; --unwritten) path.set(height++, with_depths ? 2 * depths[--unclosed] : 0);
    unwritten -= 2;
    parentheses[unwritten] = true;
    for (; height > 0 && path[height - 1] % 2 == 1; --height) {
      parentheses[--unwritten] = true;
      if (with_depths) depths.set(--unopened, path[height - 1] / 2);
    }
    if (unread == 0) break;
    if (log[--unread]) path.set(height - 1, path[height - 1] + 1);
  }
  log = {};
  path = {};
  parts_ = std::make_unique<Parts>(std::move(parentheses));
}

TreeTopology::TreeTopology() = default;
TreeTopology::TreeTopology(TreeTopology&& other) noexcept = default;
TreeTopology& TreeTopology::operator=(TreeTopology&& other) noexcept = default;
TreeTopology::~TreeTopology() = default;

TreeTopology::Node TreeTopology::leaf(uint64_t rank) const { return parts_->leaves.select(rank); }

void TreeTopology::step_up_from_leaves(std::span<const uint64_t> ranks, std::span<Step> steps) const {
  // Each of the two levels of a select is prefetched this many leaves before it is needed.
  constexpr size_t lookahead = 8;
  const auto ahead = [&](size_t i) { return ranks[std::min(i, ranks.size() - 1)]; };
  for (size_t i = 0; i < steps.size(); ++i) {
    parts_->leaves.prefetch_estimate(ahead(i + (2 * lookahead)));
    const uint64_t near = parts_->leaves.estimate(ahead(i + lookahead));
    parts_->leaves.prefetch_near(near);
    parts_->inner.prefetch_counts(near);
    steps[i].child = leaf(ranks[i]);
  }
  // Apart, the mispredicted branches of these searches do not hold up the others.
  for (Step& step : steps) step.node = parent(step.child);
  for (Step& step : steps) step.id = inner_id(step.node);
}

// Most parents are a few bytes away. sdsl's search would take cache misses in its tables even then.
TreeTopology::Node TreeTopology::parent(Node node) const {
  // A load at any bit gives this many whole bytes.
  constexpr size_t window = 56;
  constexpr size_t near = 16 * window;
  const std::span<const uint64_t> words = words_of(parts_->parentheses);
  const Bytes bytes(reinterpret_cast<const uint8_t*>(words.data()), words.size_bytes());
  int missing = 1;
  for (size_t end = node; end >= 64 && node - end < near; end -= window) {
    uint64_t bits = load<uint64_t>(bytes, ((end - 1) / 8) - 7) << ((0 - end) % 8);
    for (size_t read = 8; read <= window; read += 8, bits <<= 8) {
      const ByteOfParentheses& entry = bytes_of_parentheses[bits >> 56];
      if (entry.peak >= missing) return end - read + entry.reaching[static_cast<size_t>(missing - 1)];
      missing -= entry.change;
    }
  }
  return parts_->excess.enclose(node);
}

// Between children the excess is least, and sdsl finds the last such place.
TreeTopology::Node TreeTopology::child_toward(Node ancestor, Node leaf) const {
  return parts_->excess.rmq(ancestor, leaf - 1) + 1;
}

TreeTopology::Node TreeTopology::branch_toward(Node other_leaf, Node leaf) const {
  if (other_leaf < leaf) return child_toward(other_leaf + 1, leaf);
  return child_toward(parent(child_toward(leaf + 1, other_leaf)), leaf);
}

uint64_t TreeTopology::first_leaf(Node node) const { return parts_->leaves.rank(node); }

uint64_t TreeTopology::last_leaf(Node node) const {
  return parts_->leaves.rank(parts_->excess.find_close(node)) - 1;
}

uint64_t TreeTopology::leaf_beside(Node parent, Node child) const {
  return child == parent + 1 ? last_leaf(child) + 1 : first_leaf(child) - 1;
}

uint64_t TreeTopology::inner_count() const { return parts_->inner.count(); }

uint64_t TreeTopology::inner_id(Node node) const { return parts_->inner.rank(node); }

}  // namespace refrain
