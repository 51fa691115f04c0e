#include <catch2/catch.hpp>
#include <random>
#include <set>

#include "support/run_texts.hpp"
#include "text/hsp/avl_path.hpp"
#include "text/hsp/cursor.hpp"
#include "text/hsp/text_tree.hpp"
#include "text/hsp/tree_builder.hpp"

namespace refrain::test {
namespace {

// Trees on the heap, without a text to recycle.
struct HspForest {
  explicit HspForest(unsigned leaf_height)
      : whole(dictionary, leaf_height, MiB, {}), piecewise(dictionary, leaf_height, 97, {}) {}

  const hsp::Node* tree_of(Bytes bytes) { return whole.merge({}, bytes, {}); }

  hsp::TextSpace space{{}, {}};
  hsp::Dictionary dictionary{space};
  hsp::TreeBuilder whole, piecewise;
};

Text string_of_tree(const hsp::Node* root) {
  Text string;
  for (hsp::Cursor cursor({root, 0}); string.size() < root->length; cursor.advance(cursor.bytes().size())) {
    string.insert(string.end(), cursor.bytes().begin(), cursor.bytes().end());
  }
  return string;
}

std::vector<uint32_t> hsp_blocks(std::string_view letters) {
  std::vector<hsp::Contrast> contrasts(letters.size());
  const Bytes bytes = bytes_of(letters);
  for (size_t i = 1; i < bytes.size(); ++i) contrasts[i] = hsp::contrast_of(bytes[i - 1], bytes[i]);
  hsp::BlockCutter cutter;
  hsp::Zone zone{0, letters.size()};
  const auto starts = cutter.cut(contrasts, zone);
  return {starts.begin(), starts.end()};
}

struct AvlNumber {
  std::array<size_t, 2> links{};
  int8_t balance = 0;
  uint64_t key = 0;
};

struct AvlNumbers {
  std::span<AvlNumber> all;
  AvlNumber& operator[](size_t index) const { return all[index]; }
  static void rotated(AvlNumber& /*parent*/, AvlNumber& /*child*/, size_t /*side*/) {}
};

int checked_avl_height(const std::vector<AvlNumber>& nodes, size_t root, std::vector<uint64_t>& keys) {
  if (root == 0) return 0;
  const int left = checked_avl_height(nodes, nodes[root].links[0], keys);
  keys.push_back(nodes[root].key);
  const int right = checked_avl_height(nodes, nodes[root].links[1], keys);
  REQUIRE((nodes[root].balance == right - left && std::abs(right - left) <= 1));
  return std::max(left, right) + 1;
}

}  // namespace

TEST_CASE("the AVL tree stays balanced and ordered", "[hsp]") {
  const uint64_t stride = GENERATE(as<uint64_t>(), 1, unlimited, 0x9E3779B97F4A7C15, 0x8000000000000001);
  std::vector<AvlNumber> nodes(500);
  size_t root = 0;
  for (size_t i = 1; i < nodes.size(); ++i) {
    nodes[i].key = i * stride;
    hsp::AvlPath<size_t, AvlNumbers> path(root, {nodes});
    while (path.node() != 0) path.descend(nodes[i].key < nodes[path.node()].key ? 0 : 1);
    path.attach(i);
  }
  std::vector<uint64_t> keys;
  checked_avl_height(nodes, root, keys);
  CHECK((keys.size() == nodes.size() - 1 && std::ranges::is_sorted(keys)));
}

TEST_CASE("runs are cut greedily, and a lone symbol joins one", "[hsp]") {
  using Starts = std::vector<uint32_t>;
  CHECK(hsp_blocks("aaaaaaa") == Starts{0, 3, 5, 7});
  CHECK(hsp_blocks("aaabcccc") == Starts{0, 3, 6, 8});
  CHECK(hsp_blocks("aaaaaab") == Starts{0, 3, 5, 7});
  // Figure 4.5 of the thesis, as far as its first mixed meta-block.
  CHECK(hsp_blocks("ababaaaaaaabaaaaa") == Starts{0, 2, 4, 7, 9, 11, 14, 17});
}

TEST_CASE("leaves have 2^eta to 3^eta bytes", "[hsp]") {
  hsp::LeafCutter cutter;
  for (const auto& [name, text] : texts_with_runs(2000)) {
    if (text.size() < 100) continue;
    const auto starts = cutter.cut(text, {0, text.size()}, 3);
    std::set<uint32_t> lengths;
    for (size_t i = 1; i < starts.size(); ++i) lengths.insert(starts[i] - starts[i - 1]);
    INFO(name);
    CHECK((starts.front() == 0 && starts.back() == text.size() && *lengths.begin() >= 8 &&
           *lengths.rbegin() <= 27));
  }
}

TEST_CASE("a merged tree is the tree of the joined string", "[hsp]") {
  const unsigned leaf_height = GENERATE(1U, 2U, 4U);
  std::mt19937_64 random(leaf_height);
  for (const auto& [name, text] : texts_with_runs(1200 * leaf_height)) {
    if (text.empty()) continue;
    INFO(name << ", eta " << leaf_height);
    // It outlives the forest, whose leaves point into it.
    std::vector<Text> joined;
    HspForest forest(leaf_height);
    const hsp::Node* const tree = forest.tree_of(text);
    REQUIRE((string_of_tree(tree) == text));
    CHECK(forest.piecewise.merge({}, text, {}) == tree);
    for (int round = 0; round < 6; ++round) {
      const size_t end = random() % (round % 2 == 0 ? text.size() : std::min<size_t>(text.size(), 9));
      const size_t begin = random() % text.size();
      const Bytes gap = Bytes(text).last(round % 3 == 0 ? 0 : random() % std::min<size_t>(text.size(), 99));
      Text& string = joined.emplace_back();
      for (const Bytes part : {Bytes(text).first(end), gap, Bytes(text).subspan(begin)}) {
        string.insert(string.end(), part.begin(), part.end());
      }
      const hsp::Node* const merged = forest.whole.merge({tree, end}, gap, {tree, begin});
      REQUIRE((string_of_tree(merged) == string));
      CHECK(merged == forest.tree_of(string));
    }
  }
}

TEST_CASE("a shift changes few nodes on each height", "[hsp]") {
  for (const auto& [name, text] : texts_with_runs(20000)) {
    if (text.size() < 100) continue;
    HspForest forest(2);
    const unsigned height = forest.tree_of(text)->height;
    const uint64_t before = forest.dictionary.size();
    forest.tree_of(Bytes(text).subspan(7));
    INFO(name);
    CHECK(forest.dictionary.size() - before <= 8 * (height + 1));
  }
}

TEST_CASE("trees of terabytes are merged and compared without being read", "[hsp]") {
  const Text word = text(GENERATE("a", "abracad", "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab"));
  const Text end = text("!");
  HspForest forest(3);
  const hsp::Node* tree = forest.tree_of(word);
  for (int i = 0; i < 40; ++i) tree = forest.whole.merge({tree, tree->length}, {}, {tree, 0});
  REQUIRE(tree->length == word.size() << 40);
  const uint64_t half = tree->length / 2;
  const hsp::Node* const marked = forest.whole.merge({tree, half}, end, {tree, 1});
  hsp::Cursor a({marked, 5 * word.size()});
  hsp::Cursor b({tree, 1234567 * word.size()});
  const hsp::Comparison found = hsp::Cursor::compare(a, b, half + 99);
  CHECK((found.length == half - (5 * word.size()) && found.less));
}

TEST_CASE("the rules of the grammar are the distinct nodes of the tree, and expand to the text", "[hsp]") {
  std::vector<NamedText> texts = texts_with_runs(500);
  texts.push_back({"several pieces", periodic_text(140'000, 777)});
  for (const auto& [name, plain] : texts) {
    INFO(name);
    std::vector<Text> strings(hsp::first_rule);
    for (size_t byte = 0; byte < strings.size(); ++byte) strings[byte] = {static_cast<uint8_t>(byte)};
    std::vector<size_t> heights(strings.size());
    std::set<std::vector<uint64_t>> right_sides;
    size_t faults = 0;
    hsp::for_each_rule(plain, {}, [&, size = plain.size()](uint64_t rule, std::span<const uint64_t> symbols) {
      faults += rule != strings.size() || symbols.size() < std::min<size_t>(size, 2) || symbols.size() > 3 ||
                !right_sides.emplace(symbols.begin(), symbols.end()).second;
      Text string;
      for (const uint64_t symbol : symbols) {
        string = std::move(string) + strings.at(symbol);
        faults += heights[symbol] != heights[symbols[0]];
      }
      strings.push_back(std::move(string));
      heights.push_back(heights[symbols[0]] + 1);
    });
    CHECK(faults == 0);
    CHECK((plain.empty() ? right_sides.empty() : strings.back() == plain));
    // A period of 777 bytes gives about that many rules, however often it repeats.
    CHECK(right_sides.size() < 1000);
  }
}

}  // namespace refrain::test
