#include "text/hsp/text_tree.hpp"

#include "text/hsp/cursor.hpp"
#include "text/hsp/tree_builder.hpp"
#include "text/memory.hpp"

namespace refrain::hsp {
namespace {

// Long compared with the seam that each piece parses again, yet its buffers stay in the cache.
constexpr size_t text_piece_size = 128 * KiB;

// About one for every two nodes of a text with few repeats. Past the limit, a repetitive text would leave
// most of them empty.
size_t search_trees_for(uint64_t text_size, unsigned leaf_height) {
  return std::min((text_size >> (leaf_height + 3)) + 1, 4 * MiB);
}

Context beside_builder(uint64_t text_size, unsigned leaf_height, const Context& context) {
  // The builder lists the leaves of a piece several times over, which matters only if they are short.
  constexpr uint64_t listed_per_leaf = 64;
  const uint64_t lists = listed_per_leaf * (std::min(text_size, text_piece_size) >> leaf_height);
  const uint64_t working = lists + TreeBuilder::memory(text_size, leaf_height, text_piece_size) +
                           (search_trees_for(text_size, leaf_height) * sizeof(Node*));
  return reserve_memory(context, working, "parsing the text");
}

class RuleLister {
 public:
  using Report = std::function<void(uint64_t, std::span<const uint64_t>)>;

  RuleLister(uint64_t nodes, const Report& report) : rules_(nodes), report_(report) {}

  // The recursion is as deep as the tree is high, which is at most log n.
  uint64_t rule_of(const Node& node) {
    uint64_t& rule = rules_[node.serial];
    if (rule != 0) return rule;
    std::array<uint64_t, 3> symbols{};
    size_t count = 0;
    if (node.is_leaf()) {
      for (const uint8_t byte : node.bytes()) symbols[count++] = byte;
    } else {
      for (const Node* const child : node.children()) symbols[count++] = rule_of(*child);
    }
    rule = next_rule_++;
    report_(rule, std::span(symbols).first(count));
    return rule;
  }

 private:
  /// By Node::serial. Nodes that were replaced at a seam are never reached, and keep a 0.
  LargeArray<uint64_t> rules_;
  uint64_t next_rule_ = first_rule;
  const Report& report_;
};

}  // namespace

TextTree::TextTree(Bytes text, unsigned leaf_height, const Context& context)
    : size_(text.size()),
      search_trees_(search_trees_for(text.size(), leaf_height)),
      space_({}, beside_builder(text.size(), leaf_height, context)),
      dictionary_(space_, search_trees_) {
  const Phase phase(context, "HSP tree");
  if (!text.empty())
    root_ = TreeBuilder(dictionary_, leaf_height, text_piece_size, context).merge({}, text, {});
}

uint64_t TextTree::lce(uint64_t i, uint64_t j) const {
  const uint64_t limit = size_ - std::max(i, j);
  if (i == j || limit == 0) return limit;
  Cursor first({root_, i});
  Cursor second({root_, j});
  return Cursor::compare(first, second, limit).length;
}

void for_each_rule(Bytes text, const Context& context, const RuleLister::Report& report) {
  // Serial numbers have 32 bits, and must not wrap around here. The limit on memory sees to that.
  constexpr uint64_t most_for_nodes = sizeof(Node) << 32;
  const TextTree tree(text, 1, context.with_memory(std::min(context.memory, most_for_nodes)));
  if (tree.root() == nullptr) return;
  require_memory(context, tree.memory() + (tree.nodes() * sizeof(uint64_t)), "the grammar of this text");
  const Phase phase(context, "rules");
  RuleLister(tree.nodes(), report).rule_of(*tree.root());
}

}  // namespace refrain::hsp
