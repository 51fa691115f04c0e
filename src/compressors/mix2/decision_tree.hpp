// The yes-or-no decisions that name a byte. Frequent bytes take fewer of them, so text needs about five
// instead of eight, and the model's time falls in proportion.
#pragma once

#include <array>

#include "io/bytes.hpp"

namespace refrain::mix2 {

/// The numbers are part of the format.
enum class DataKind : uint8_t { binary = 0, text = 1 };

/// How frequent each byte is, as a logarithm from 0 to 15.
using ByteLevels = std::array<uint8_t, 256>;

ByteLevels measure_levels(Bytes bytes);

/// A binary tree of 255 nodes, balanced by frequency. It is cut into groups of up to 15 connected nodes,
/// each of which a Slot serves, so that most bytes of text cost one cache miss in each context.
class DecisionTree {
 public:
  static constexpr unsigned root = 0;
  /// A child from here on is a leaf: this number plus the byte.
  static constexpr unsigned first_leaf = 256;

  struct Node {
    std::array<uint16_t, 2> children;
    /// Of the node's history in a slot. 0 starts a new group.
    uint8_t place;
  };

  /// By node: 0 if a byte is not below it, and otherwise 1 plus the decision that leads to the byte.
  using Path = std::array<uint8_t, 256>;

  /// Bytes that are close in the tree share statistics. For text, those are the vowels, the consonants
  /// and so on; otherwise they are bytes of similar value.
  DecisionTree(const ByteLevels& levels, DataKind kind);

  [[nodiscard]] const Node& node(unsigned index) const { return nodes_[index]; }
  /// `symbol` is first_leaf plus a byte, or 0 for a path through no node.
  [[nodiscard]] const Path& path(unsigned symbol) const { return paths_[symbol == 0 ? 256 : symbol % 256]; }

 private:
  struct Builder;

  std::array<Node, 255> nodes_{};
  std::array<Path, 257> paths_{};
};

}  // namespace refrain::mix2
