#include "text/hsp/flank.hpp"

#include "text/hsp/parsing.hpp"

namespace refrain::hsp {
namespace {

// Greedy parsing makes all but the last nodes of a run equal, so this visits few on each height.
void append_descendants(const Node* node, uint64_t count, unsigned height, NodeString& out) {
  if (node->height == height) return out.append(node, count);
  const auto children = node->children();
  if (children[0] == children[1] && children[0] == children.back()) {
    return append_descendants(children[0], count * children.size(), height, out);
  }
  for (; count > 0; --count) {
    for (const Node* const child : children) append_descendants(child, 1, height, out);
  }
}

}  // namespace

Flank::Flank(Place seam, Side side) : side_(side) {
  if (seam.root == nullptr) return;
  subtrees_.push_back(seam.root);
  for (uint64_t unwanted = side == Side::left ? seam.root->length - seam.offset : seam.offset;
       unwanted > 0;) {
    const Node* const nearest = subtrees_.back();
    if (nearest->length <= unwanted) {
      unwanted -= nearest->length;
      subtrees_.pop_back();
    } else if (nearest->is_leaf()) {
      broken_leaf_ = nearest->bytes().subspan(side == Side::left ? 0 : unwanted, nearest->length - unwanted);
      subtrees_.pop_back();
      break;
    } else {
      open_nearest();
    }
  }
}

void Flank::open_nearest() {
  const auto children = subtrees_.back()->children();
  subtrees_.pop_back();
  for (size_t i = 0; i < children.size(); ++i) {
    subtrees_.push_back(children[side_ == Side::left ? i : children.size() - 1 - i]);
  }
}

const Node* Flank::take(unsigned height) {
  while (subtrees_.back()->height > height) open_nearest();
  const Node* const node = subtrees_.back();
  subtrees_.pop_back();
  return node;
}

// A run is cut from its left end, so a change there moves all its cuts (corollary 4.16).
void Flank::take_rest_of_run(unsigned height, NodeString& taken) {
  const Node* const surname = taken.repeats().back().node->surname;
  while (!empty()) {
    const Node* first = subtrees_.back();
    if (first->surname == surname) {
      append_descendants(first, 1, height, taken);
      subtrees_.pop_back();
      continue;
    }
    while (first->height > height) first = first->children()[0];
    if (first->surname != surname) return;
    open_nearest();
  }
}

NodeString Flank::take_fragile(unsigned height) {
  NodeString taken;
  const auto take_siblings = [&] {
    while (!empty() && subtrees_.back()->height == height) taken.append(take(height));
  };
  const size_t reach = side_ == Side::left ? right_reach : left_reach;
  for (size_t i = 0; i < reach && !empty(); ++i) taken.append(take(height));
  take_siblings();
  if (side_ == Side::left) {
    taken.reverse();
  } else if (!empty()) {
    take_rest_of_run(height, taken);
    // A lone last symbol belongs to the run before it.
    take_siblings();
  }
  return taken;
}

NodeString Flank::context(unsigned height) const {
  Flank rest = *this;
  NodeString next;
  const size_t reach = side_ == Side::left ? left_reach : right_reach;
  for (size_t i = 0; i < reach && !rest.empty(); ++i) next.append(rest.take(height));
  if (side_ == Side::left) next.reverse();
  return next;
}

}  // namespace refrain::hsp
