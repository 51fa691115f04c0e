// The part of a tree that a merge keeps, as whole subtrees, from which the nodes next to the seam are
// taken off height by height to be parsed again (Köppl's thesis, lemma 4.29).
#pragma once

#include <algorithm>
#include <vector>

#include "text/hsp/dictionary.hpp"

namespace refrain::hsp {

/// Nodes of one height. Equal neighbours are counted, so a repeating meta-block is only a few entries.
class NodeString {
 public:
  struct Repeat {
    const Node* node;
    uint64_t count;
  };

  void append(const Node* node, uint64_t count = 1) {
    if (repeats_.empty() || repeats_.back().node != node) repeats_.push_back({node, 0});
    repeats_.back().count += count;
  }
  void append(const NodeString& other) {
    for (const auto [node, count] : other.repeats_) append(node, count);
  }
  [[nodiscard]] const std::vector<Repeat>& repeats() const { return repeats_; }
  void reverse() { std::ranges::reverse(repeats_); }

 private:
  std::vector<Repeat> repeats_;
};

class Flank {
 public:
  enum class Side { left, right };

  /// What a tree has on one side of `seam`.
  Flank(Place seam, Side side);

  /// What it has of the leaf that the seam goes through.
  [[nodiscard]] Bytes broken_leaf() const { return broken_leaf_; }
  [[nodiscard]] bool empty() const { return subtrees_.empty(); }

  /// Removes the nodes of `height` whose parents the seam can change, and returns them in text order.
  NodeString take_fragile(unsigned height);
  /// The next nodes of `height`, as many as the parse of those taken depends on.
  [[nodiscard]] NodeString context(unsigned height) const;

 private:
  void open_nearest();
  const Node* take(unsigned height);
  void take_rest_of_run(unsigned height, NodeString& taken);

  Side side_;
  /// The last is next to the seam.
  std::vector<const Node*> subtrees_;
  Bytes broken_leaf_;
};

}  // namespace refrain::hsp
