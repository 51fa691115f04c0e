// Insertion into an AVL tree whose nodes live wherever their owner keeps them.
#pragma once

#include <cstddef>
#include <cstdint>

namespace refrain::hsp {

/// A search from the root. `nodes[handle]` has `links` to its two children and a `balance`, the height
/// on side 1 less that on side 0; Handle{} is no node. Nodes::rotated(parent, child, side) is called
/// when the child on that side rises above its parent.
template <typename Handle, typename Nodes>
class AvlPath {
 public:
  AvlPath(Handle& root, Nodes nodes) : nodes_(nodes), link_(&root), pivot_(&root) {}

  [[nodiscard]] Handle node() const { return *link_; }

  void descend(size_t side) {
    if (nodes_[*link_].balance != 0) {
      pivot_ = link_;
      sides_ = 0;
      depth_ = 0;
    }
    sides_ |= uint64_t{side} << depth_++;
    link_ = &nodes_[*link_].links[side];
  }

  /// Puts a node without children where the search has left the tree.
  void attach(Handle added) {
    *link_ = added;
    uint64_t sides = sides_;
    for (Handle above = *pivot_; above != added; above = nodes_[above].links[sides & 1], sides >>= 1) {
      nodes_[above].balance = static_cast<int8_t>(nodes_[above].balance + lean(sides & 1));
    }
    const size_t side = sides_ & 1;
    auto& top = nodes_[*pivot_];
    if (top.balance != 2 * lean(side)) return;
    auto& child = nodes_[top.links[side]];
    if (child.balance == lean(side)) {
      top.balance = child.balance = 0;
    } else {
      auto& grandchild = nodes_[child.links[1 - side]];
      top.balance = grandchild.balance == lean(side) ? lean(1 - side) : int8_t{0};
      child.balance = grandchild.balance == lean(1 - side) ? lean(side) : int8_t{0};
      grandchild.balance = 0;
      rotate(top.links[side], 1 - side);
    }
    rotate(*pivot_, side);
  }

 private:
  static int8_t lean(size_t side) { return side == 0 ? int8_t{-1} : int8_t{1}; }

  void rotate(Handle& link, size_t side) {
    const Handle parent = link;
    const Handle child = nodes_[parent].links[side];
    nodes_[parent].links[side] = nodes_[child].links[1 - side];
    nodes_[child].links[1 - side] = parent;
    link = child;
    Nodes::rotated(nodes_[parent], nodes_[child], side);
  }

  Nodes nodes_;
  Handle* link_;
  /// The lowest node on the path that leans, which is the only one that can need a rotation.
  Handle* pivot_;
  /// The turns from the pivot on, a bit each. A tree of height 64 has over 10^13 nodes.
  uint64_t sides_ = 0;
  unsigned depth_ = 0;
};

}  // namespace refrain::hsp
