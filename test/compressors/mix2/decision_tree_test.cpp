#include "compressors/mix2/decision_tree.hpp"

#include <catch2/catch.hpp>
#include <map>

#include "coders/cm/slot_table.hpp"
#include "support/harness.hpp"

namespace refrain::test {
namespace {

using mix2::DecisionTree;

// The nodes from the root to a byte, by the decisions that its path names.
std::vector<unsigned> nodes_above(const DecisionTree& tree, unsigned byte) {
  const DecisionTree::Path& path = tree.path(DecisionTree::first_leaf + byte);
  std::vector<unsigned> nodes;
  unsigned node = DecisionTree::root;
  for (; node < DecisionTree::first_leaf; node = tree.node(node).children.at(path[node] - 1U))
    nodes.push_back(node);
  REQUIRE(node == DecisionTree::first_leaf + byte);
  REQUIRE(nodes.size() == path.size() - static_cast<size_t>(std::ranges::count(path, 0)));
  return nodes;
}

}  // namespace

TEST_CASE(
    "any levels give a tree that reaches every byte, and in which no two nodes of a group share a place",
    "[mix2]") {
  const auto kind = GENERATE(mix2::DataKind::text, mix2::DataKind::binary);
  mix2::ByteLevels levels{};
  std::ranges::copy(random_text(levels.size(), 1, GENERATE(1U, 3U, 16U)), levels.begin());
  const DecisionTree tree(levels, kind);
  std::map<std::pair<unsigned, unsigned>, unsigned> node_at;
  for (unsigned byte = 0; byte < 256; ++byte) {
    unsigned group = DecisionTree::root;
    for (const unsigned node : nodes_above(tree, byte)) {
      const unsigned place = tree.node(node).place;
      if (place == 0) group = node;
      REQUIRE(place < std::tuple_size_v<cm::Slot>);
      REQUIRE(node_at.try_emplace({group, place}, node).first->second == node);
    }
  }
  CHECK(node_at.size() == 255);
}

TEST_CASE("the bytes of a small alphabet take few decisions", "[mix2]") {
  const DecisionTree tree(mix2::measure_levels(random_text(10000, 1, 8)), mix2::DataKind::binary);
  for (unsigned byte = 0; byte < 8; ++byte) CHECK(nodes_above(tree, byte).size() <= 4);
}

}  // namespace refrain::test
