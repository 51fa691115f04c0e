#include "compressors/mix2/decision_tree.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <string_view>
#include <vector>

#include "coders/cm/slot_table.hpp"
#include "compressors/mix2/characters.hpp"
#include "io/histogram.hpp"

namespace refrain::mix2 {
namespace {

unsigned class_in_text(uint8_t byte) {
  if (is_lower(byte))
    return std::string_view("aeiouy").find(static_cast<char>(byte)) != std::string_view::npos ? 0 : 1;
  if (is_upper(byte)) return 2;
  if (is_digit(byte)) return 3;
  return byte == ' ' || byte == '\n' ? 5 : 4;
}

}  // namespace

ByteLevels measure_levels(Bytes bytes) {
  ByteLevels levels{};
  std::ranges::transform(count_bytes(bytes), levels.begin(), [&](uint64_t count) {
    return static_cast<uint8_t>(std::bit_width((count << 15) / (bytes.size() + 1)));
  });
  return levels;
}

struct DecisionTree::Builder {
  DecisionTree& tree;
  std::array<uint8_t, 256> leaves{};
  // At i, the weight of the leaves before the i-th.
  std::array<uint32_t, 257> before{};
  std::array<uint32_t, 255> node_weights{};
  unsigned node_count = 0;

  // Returns the root of the subtree for the leaves from `low` to before `high`.
  uint16_t split(unsigned low, unsigned high) {
    if (high - low == 1) return static_cast<uint16_t>(first_leaf + leaves[low]);
    unsigned middle = low + 1;
    while (middle + 1 < high && before[middle] + before[middle + 1] < before[low] + before[high]) ++middle;
    const unsigned node = node_count++;
    node_weights[node] = before[high] - before[low];
    for (unsigned i = low; i < high; ++i) tree.paths_[leaves[i]][node] = i < middle ? 1 : 2;
    tree.nodes_[node].children = {split(low, middle), split(middle, high)};
    return static_cast<uint16_t>(node);
  }

  // A group grows by the heaviest node that borders on it.
  void group(unsigned top) {
    std::vector<unsigned> border{top};
    for (uint8_t place = 0; place < std::tuple_size_v<cm::Slot> && !border.empty(); ++place) {
      const auto heaviest =
          std::ranges::max_element(border, {}, [&](unsigned node) { return node_weights[node]; });
      Node& node = tree.nodes_[*heaviest];
      node.place = place;
      border.erase(heaviest);
      for (const unsigned child : node.children) {
        if (child < first_leaf) border.push_back(child);
      }
    }
    for (const unsigned node : border) group(node);
  }
};

DecisionTree::DecisionTree(const ByteLevels& levels, DataKind kind) {
  Builder builder{.tree = *this};
  std::iota(builder.leaves.begin(), builder.leaves.end(), 0);
  if (kind == DataKind::text)
    std::ranges::sort(builder.leaves, {}, [](uint8_t byte) { return std::pair(class_in_text(byte), byte); });
  for (size_t i = 0; i < 256; ++i)
    builder.before[i + 1] = builder.before[i] + (1U << levels[builder.leaves[i]]);
  builder.split(0, 256);
  builder.group(root);
}

}  // namespace refrain::mix2
