#include "text/suffix_tree/topology.hpp"

#include "text/suffix_tree/sdsl_parts.hpp"

namespace refrain {

struct TreeTopology::Parts {
  explicit Parts(sdsl::bit_vector bits)
      : parentheses(std::move(bits)),
        excess(&parentheses),
        leaves_before(&parentheses),
        select_leaf(&parentheses),
        inner_before(&parentheses) {}

  // An opening parenthesis is 1, so a leaf is 10 and an inner node starts with 11.
  sdsl::bit_vector parentheses;
  ParenthesesSupport<sdsl::select_support_scan<>> excess;
  sdsl::rank_support_v5<10, 2> leaves_before;
  sdsl::select_support_mcl<10, 2> select_leaf;
  sdsl::rank_support_v<11, 2> inner_before;
};

// The LCP values tell when a node closes, but only later where it opened. So they are logged, and
// the parentheses are written from the log, backwards. For each leaf the log has a 0, then a 1 for
// each node that closes after it, and then, if another leaf follows, whether the child that has just
// ended is the first of its parent.
struct TreeTopology::Builder::State {
  explicit State(uint64_t text_size) : open_depths(text_size), log(3 * (text_size + 1)) {}

  void close_nodes_from(uint64_t depth) {
    for (; !open_depths.empty() && open_depths.top() >= depth; open_depths.pop()) {
      log.set(log_size++);
      ++inner_nodes;
    }
  }

  // The string depths on the path to the latest leaf, in one bit for each possible depth.
  sdsl::sorted_stack_support open_depths;
  PackedBits log;
  uint64_t log_size = 0;
  uint64_t leaves = 0;
  uint64_t inner_nodes = 0;
};

TreeTopology::Builder::Builder(uint64_t text_size) : state_(std::make_unique<State>(text_size)) {}
TreeTopology::Builder::~Builder() = default;

void TreeTopology::Builder::add(std::span<const SortedSuffix> suffixes) {
  State& state = *state_;
  for (const SortedSuffix& suffix : suffixes) {
    if (state.leaves++ > 0) {
      state.close_nodes_from(suffix.shared + 1);
      const bool opens = state.open_depths.empty() || state.open_depths.top() < suffix.shared;
      if (opens) state.open_depths.push(suffix.shared);
      state.log.assign(state.log_size++, opens);
    }
    ++state.log_size;
  }
}

TreeTopology TreeTopology::Builder::finish() && {
  state_->close_nodes_from(0);
  uint64_t unwritten = 2 * (state_->leaves + state_->inner_nodes);
  uint64_t unread = state_->log_size;
  PackedBits log = std::move(state_->log);
  // For each node that is closed but not yet opened, whether its first child has been reached.
  PackedBits in_first_child(state_->inner_nodes);
  state_.reset();

  sdsl::bit_vector parentheses(unwritten);
  for (uint64_t depth = 0; unread > 0;) {
    for (; log[--unread]; --unwritten) in_first_child.assign(depth++, false);
    unwritten -= 2;
    parentheses[unwritten] = true;
    for (; depth > 0 && in_first_child[depth - 1]; --depth) parentheses[--unwritten] = true;
    if (unread > 0) in_first_child.assign(depth - 1, log[--unread]);
  }
  log = {};
  TreeTopology topology;
  topology.parts_ = std::make_unique<Parts>(std::move(parentheses));
  return topology;
}

TreeTopology::TreeTopology() = default;
TreeTopology::TreeTopology(TreeTopology&& other) noexcept = default;
TreeTopology& TreeTopology::operator=(TreeTopology&& other) noexcept = default;
TreeTopology::~TreeTopology() = default;

TreeTopology::Node TreeTopology::leaf(uint64_t rank) const {
  return parts_->select_leaf.select(rank + 1) - 1;
}

bool TreeTopology::is_leaf(Node node) const { return std::as_const(parts_->parentheses)[node + 1] == 0; }

TreeTopology::Node TreeTopology::parent(Node node) const { return parts_->excess.enclose(node); }

// Between children the excess is least, and sdsl finds the last such place.
TreeTopology::Node TreeTopology::child_toward(Node ancestor, Node leaf) const {
  return parts_->excess.rmq(ancestor, leaf - 1) + 1;
}

TreeTopology::Node TreeTopology::branch_toward(Node other_leaf, Node leaf) const {
  if (other_leaf < leaf) return child_toward(other_leaf + 1, leaf);
  return child_toward(parent(child_toward(leaf + 1, other_leaf)), leaf);
}

uint64_t TreeTopology::first_leaf(Node node) const { return parts_->leaves_before.rank(node + 1); }

uint64_t TreeTopology::last_leaf(Node node) const {
  return parts_->leaves_before.rank(parts_->excess.find_close(node) + 1) - 1;
}

uint64_t TreeTopology::leaf_beside(Node parent, Node child) const {
  return child == parent + 1 ? last_leaf(child) + 1 : first_leaf(child) - 1;
}

uint64_t TreeTopology::inner_count() const { return parts_->inner_before.rank(parts_->parentheses.size()); }

uint64_t TreeTopology::inner_id(Node node) const { return parts_->inner_before.rank(node + 1); }

}  // namespace refrain
