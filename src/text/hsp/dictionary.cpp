#include "text/hsp/dictionary.hpp"

#include <algorithm>
#include <compare>
#include <new>

#include "io/golden_ratio.hpp"
#include "io/hash.hpp"
#include "text/hsp/avl_path.hpp"

namespace refrain::hsp {
namespace {

static_assert(sizeof(Node) == TextSpace::alignment);

struct DictionaryLinks {
  Node& operator[](Node* node) const { return *node; }
  static void rotated(Node& /*parent*/, Node& /*child*/, size_t /*side*/) {}
};

std::strong_ordering order_of_rules(const Node& a, const Node& b) {
  if (a.length != b.length) return a.length <=> b.length;
  if (a.height != b.height) return a.height <=> b.height;
  if (a.is_leaf()) return text_of(a.bytes()) <=> text_of(b.bytes());
  return std::lexicographical_compare_three_way(a.slots.begin(), a.slots.end(), b.slots.begin(),
                                                b.slots.end());
}

uint64_t hash_of_rule(const Node& node) {
  if (node.is_leaf()) return hash64(node.bytes());
  uint64_t hash = 0;
  for (const Node* const child : node.children()) hash = (hash + child->serial + 1) * golden_multiplier;
  return hash;
}

Bytes primitive_root(Bytes bytes) {
  size_t unfactored = bytes.size();
  for (size_t prime = 2; unfactored > 1; ++prime) {
    if (prime * prime > unfactored) prime = unfactored;
    for (; unfactored % prime == 0; unfactored /= prime) {
      const size_t period = bytes.size() / prime;
      if (text_of(bytes).starts_with(text_of(bytes.subspan(period)))) bytes = bytes.first(period);
    }
  }
  return bytes;
}

}  // namespace

Node* Dictionary::find_or_add(const Node& wanted) {
  const size_t tree = trees_.size() == 1 ? 0 : ((hash_of_rule(wanted) >> 32) * trees_.size()) >> 32;
  AvlPath<Node*, DictionaryLinks> path(trees_[tree].root, {});
  while (path.node() != nullptr) {
    const std::strong_ordering order = order_of_rules(wanted, *path.node());
    if (std::is_eq(order)) return path.node();
    path.descend(std::is_lt(order) ? 0 : 1);
  }
  Node* const added = new (space_.allocate(sizeof(Node)).data()) Node(wanted);
  // If the serial numbers ever wrap around, duplicates make the parse less stable but not wrong.
  added->serial = static_cast<uint32_t>(size_++);
  path.attach(added);
  return added;
}

const Node* Dictionary::leaf(Bytes bytes, bool lasting) {
  Node wanted;
  wanted.length = bytes.size();
  wanted.first_byte = bytes.data();
  Node* const node = find_or_add(wanted);
  if (node->surname != nullptr) return node;
  if (!lasting) {
    const MutableBytes copy = space_.allocate(bytes.size());
    copy_bytes(bytes, copy);
    node->first_byte = copy.data();
  }
  const Bytes root = primitive_root(node->bytes());
  node->surname = root.size() == bytes.size() ? node : leaf(root, true);
  return node;
}

const Node* Dictionary::parent(std::span<const Node* const> children) {
  Node wanted;
  wanted.height = static_cast<uint8_t>(children[0]->height + 1);
  std::ranges::copy(children, wanted.slots.begin());
  bool repetitive = true;
  for (const Node* const child : children) {
    wanted.length += child->length;
    repetitive = repetitive && child->surname == children[0]->surname;
  }
  Node* const node = find_or_add(wanted);
  node->surname = repetitive ? children[0]->surname : node;
  return node;
}

}  // namespace refrain::hsp
