// A tree with 16 branches at each node and bytes at its leaves, in which frequent bytes lie near the root.
#pragma once

#include <array>

#include "io/byte_reader.hpp"

namespace refrain::runs {

class BranchTree {
 public:
  static constexpr unsigned branches = 16;
  static constexpr unsigned max_depth = 3;
  /// The root, and no more than the lower two levels need for 256 leaves and for each other.
  static constexpr unsigned max_nodes = 20;
  /// What a branch leads to is a byte, or this plus the number of a node, or nothing.
  static constexpr unsigned first_node = 256;
  static constexpr unsigned nothing = first_node + max_nodes;

  /// Two bits for each byte: its depth, or 0 if it has no leaf.
  using Depths = std::array<uint8_t, 64>;
  struct Step {
    uint8_t node = 0;
    uint8_t branch = 0;
  };
  struct Path {
    std::array<Step, max_depth> steps{};
    Step last{};
    uint8_t size = 0;
  };

  /// The depths with which a byte that is drawn with these frequencies takes the fewest steps.
  static Depths best_depths(const std::array<uint32_t, 256>& counts);

  /// Calls throw_corrupt if no tree has leaves at these depths.
  explicit BranchTree(const Depths& depths);

  [[nodiscard]] const Path& path(unsigned byte) const { return paths_[byte]; }
  [[nodiscard]] unsigned below(unsigned node, unsigned branch) const {
    return below_[(branches * node) + branch];
  }

 private:
  std::array<Path, 256> paths_{};
  std::array<uint16_t, branches * max_nodes> below_{};
};

}  // namespace refrain::runs
