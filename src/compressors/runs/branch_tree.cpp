#include "compressors/runs/branch_tree.hpp"

#include <algorithm>
#include <vector>

namespace refrain::runs {

BranchTree::Depths BranchTree::best_depths(const std::array<uint32_t, 256>& counts) {
  std::vector<uint8_t> bytes;
  for (unsigned byte = 0; byte < 256; ++byte) {
    if (counts[byte] > 0) bytes.push_back(static_cast<uint8_t>(byte));
  }
  std::ranges::sort(bytes, std::greater{}, [&](uint8_t byte) { return std::pair(counts[byte], byte); });
  std::vector<uint64_t> sums{0};
  for (const uint8_t byte : bytes) sums.push_back(sums.back() + counts[byte]);

  // The bytes before `top` have depth 1, and the others before `middle` depth 2. Each of the two bounds saves
  // a step for every byte before it.
  size_t top = 0;
  size_t middle = 0;
  for (size_t first = 0; first <= std::min<size_t>(branches, bytes.size()); ++first) {
    for (size_t second = first; second <= bytes.size(); ++second) {
      const size_t needed = second - first + divide_up(bytes.size() - second, branches);
      if (needed <= branches * (branches - first) && sums[first] + sums[second] > sums[top] + sums[middle]) {
        top = first;
        middle = second;
      }
    }
  }
  Depths depths{};
  for (size_t rank = 0; rank < bytes.size(); ++rank) {
    const unsigned depth = rank < top ? 1 : rank < middle ? 2 : 3;
    depths[bytes[rank] / 4] |= static_cast<uint8_t>(depth << (2 * (bytes[rank] % 4)));
  }
  return depths;
}

// From the bottom up, the leaves of a depth and then the nodes of that depth are put under new nodes. Bytes
// stay in their order, since neighbours in the alphabet tend to occur in the same contexts.
BranchTree::BranchTree(const Depths& depths) {
  below_.fill(nothing);
  std::array<Step, nothing> above{};
  std::vector<unsigned> nodes;
  unsigned next_node = 1;
  for (unsigned depth = max_depth; depth > 0; --depth) {
    std::vector<unsigned> children;
    for (unsigned byte = 0; byte < 256; ++byte) {
      if (((depths[byte / 4] >> (2 * (byte % 4))) & 3U) != depth) continue;
      children.push_back(byte);
      paths_[byte].size = static_cast<uint8_t>(depth);
    }
    children.insert(children.end(), nodes.begin(), nodes.end());
    nodes.clear();
    if (depth == 1 && children.size() > branches) throw_corrupt("the depths of the bytes do not form a tree");
    unsigned node = 0;
    for (unsigned i = 0; i < children.size(); ++i) {
      if (depth > 1 && i % branches == 0) {
        node = next_node++;
        nodes.push_back(first_node + node);
      }
      below_.at((branches * node) + (i % branches)) = static_cast<uint16_t>(children[i]);
      above.at(children[i]) = {.node = static_cast<uint8_t>(node),
                               .branch = static_cast<uint8_t>(i % branches)};
    }
  }
  for (unsigned byte = 0; byte < 256; ++byte) {
    Path& path = paths_[byte];
    path.last = above[byte];
    Step step = path.last;
    for (size_t i = path.size; i-- > 0; step = above[first_node + step.node]) path.steps[i] = step;
  }
}

}  // namespace refrain::runs
