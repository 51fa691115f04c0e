#include "analysis/regularities/squares.hpp"

#include <catch2/catch.hpp>
#include <deque>
#include <map>
#include <set>

#include "analysis/regularities/common_squares.hpp"
#include "analysis/regularities/mast.hpp"
#include "analysis/regularities/online_squares.hpp"
#include "analysis/regularities/runs.hpp"
#include "io/bytes.hpp"
#include "support/harness.hpp"
#include "support/run_texts.hpp"
#include "support/texts.hpp"

namespace refrain::test {
namespace {

std::vector<Square> squares_by_brute_force(const Text& bytes) {
  const std::string_view text = text_of(bytes);
  std::vector<Square> squares;
  for (size_t half = 1; 2 * half <= text.size(); ++half) {
    std::set<std::string_view> seen;
    size_t agreeing = 0;
    for (size_t i = 0; i + half < text.size(); ++i) {
      agreeing = text[i] == text[i + half] ? agreeing + 1 : 0;
      if (agreeing >= half && seen.insert(text.substr(i + 1 - half, half)).second) {
        squares.push_back({i + 1 - half, 2 * half});
      }
    }
  }
  return squares;
}

std::vector<Square> squares_found(const Text& text, const Context& context = {}) {
  std::vector<Square> squares;
  find_squares(text, context, [&](Square square) { squares.push_back(square); });
  return squares;
}

// The edge texts, texts with runs, and short random ones.
std::vector<NamedText> texts_with_squares(size_t size, unsigned random_ones) {
  std::vector<NamedText> texts = texts_with_runs(size);
  for (unsigned seed = 0; seed < random_ones; ++seed) {
    Text text =
        seed % 2 == 0 ? run_text(size, 10 + (3 * seed), seed) : random_text(seed, seed, 2 + (seed % 3));
    // Long squares whose halves are themselves periodic in part.
    if (seed % 4 == 0) text = text + Text(text.begin() + (seed % 50), text.end());
    texts.push_back({"seed " + std::to_string(seed), text});
  }
  return texts;
}

std::vector<Repetition> runs_by_brute_force(const Text& text) {
  // Periods rise, so the first to give a range is its shortest.
  std::map<std::pair<size_t, size_t>, size_t> periods;
  for (size_t period = 1; 2 * period <= text.size(); ++period) {
    for (size_t start = 0, end = 0; start + period < text.size(); start = ++end) {
      while (end + period < text.size() && text[end] == text[end + period]) ++end;
      if (end - start >= period) periods.emplace(std::pair(start, end + period - start), period);
    }
  }
  std::vector<Repetition> runs;
  runs.reserve(periods.size());
  for (const auto& [range, period] : periods) runs.push_back({range.first, range.second, period});
  return runs;
}

// Sorting the labels gives the preorder. Each label maps to its kind, and the sentinel is the letter 0.
std::vector<MastNode> mast_by_brute_force(const Text& bytes) {
  std::u16string text;
  for (const uint8_t byte : bytes) text += static_cast<char16_t>(byte + 1);
  text += u'\0';
  const std::u16string_view all = text;
  std::set<std::u16string_view> suffixes;
  for (size_t i = 0; i < all.size(); ++i) suffixes.insert(all.substr(i));
  std::map<std::u16string_view, MastNode::Kind> labels;
  std::u16string_view before;
  for (const std::u16string_view suffix : suffixes) {
    labels[suffix] = MastNode::Kind::leaf;
    labels[{suffix.begin(), std::ranges::mismatch(suffix, before).in1}] = MastNode::Kind::branch;
    before = suffix;
  }
  for (const auto [start, length] : squares_by_brute_force(bytes)) {
    labels.emplace(all.substr(start, length / 2), MastNode::Kind::arm);
  }
  std::vector<MastNode> nodes;
  for (const auto& [label, kind] : labels) {
    auto parent = static_cast<int64_t>(nodes.size()) - 1;
    for (; parent >= 0; parent = nodes[static_cast<size_t>(parent)].parent) {
      const MastNode& above = nodes[static_cast<size_t>(parent)];
      if (label.starts_with(all.substr(above.start, above.length))) break;
    }
    nodes.push_back({parent, all.size() - suffixes.lower_bound(label)->size(), label.size(), kind});
  }
  return nodes;
}

// Gives a few bytes at a time, as a pipe may.
struct TricklingText final : Source {
  explicit TricklingText(Bytes bytes) : text(bytes) {}

  size_t read(MutableBytes out) override {
    before_read = done;
    const Bytes piece = text.subspan(done, std::min({out.size(), text.size() - done, 1 + (random() % 9)}));
    copy_bytes(piece, out);
    done += piece.size();
    return piece.size();
  }
  [[nodiscard]] std::optional<uint64_t> size_hint() const override { return claimed_size; }

  Bytes text;
  std::optional<uint64_t> claimed_size;
  size_t before_read = 0, done = 0;
  std::mt19937_64 random{1};
};

std::vector<Square> squares_found_online(Source& in, const Context& context = {}) {
  std::vector<Square> found;
  find_squares_online(in, context, [&](Square square) { found.push_back(square); }, [] {});
  return found;
}

}  // namespace

TEST_CASE("the squares of the thesis's examples", "[squares]") {
  CHECK(squares_found(text("ababaaababa")) == std::vector<Square>{{4, 2}, {0, 4}, {1, 4}});
  CHECK(squares_found(text("abaabab")) == std::vector<Square>{{2, 2}, {3, 4}, {0, 6}});
}

TEST_CASE("squares agree with brute force", "[squares]") {
  for (const auto& [name, text] : edge_texts(900)) {
    CAPTURE(name);
    CHECK(squares_found(text, {.threads = 2}) == squares_by_brute_force(text));
  }
  for (unsigned seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Text text = seed % 4 == 0 ? run_text(400, 60, seed) : random_text(seed, seed, 2 + (seed % 3));
    REQUIRE(squares_found(text) == squares_by_brute_force(text));
  }
}

TEST_CASE("new rotations of a square are found between old ones", "[squares]") {
  const Text root = random_text(300, 1);
  const Text run = root + root + root + root;
  Text text;
  for (const ptrdiff_t start : {0, 90, 97, 250}) {
    text = text + Text(run.begin() + start, run.begin() + start + 603) + random_text(5, text.size());
  }
  text = text + run;
  CHECK(squares_found(text) == squares_by_brute_force(text));
}

TEST_CASE("squares are refused without the memory for them", "[squares]") {
  const Text text = periodic_text(5000, 100);
  CHECK(squares_found(text, {.memory = squares_memory(text.size())}) == squares_found(text));
  CHECK(error_of([&] { squares_found(text, {.memory = squares_memory(text.size()) - 1}); }) ==
        ErrorCode::memory_limit);
}

TEST_CASE("the online search reports each square with the piece in which it ends", "[squares]") {
  for (const auto& [name, text] : texts_with_squares(500, 100)) {
    CAPTURE(name);
    std::vector<Square> expected = squares_by_brute_force(text);
    std::ranges::sort(expected, {},
                      [](Square each) { return std::pair(each.start + each.length, each.length); });
    TricklingText in(text);
    std::vector<Square> found;
    size_t late = 0;
    const auto report = [&](Square square) {
      found.push_back(square);
      late += square.start + square.length <= in.before_read;
    };
    find_squares_online(in, {}, report, [] {});
    CHECK((found == expected && late == 0));
  }
}

TEST_CASE("the online search agrees with the other on long texts, and keeps its limits", "[squares]") {
  const Text half = run_text(6000, 3000, 1);
  for (const Text& text : {fibonacci_text(20'000), half + half + half, Text(20'000, 'a')}) {
    MemorySource in(text);
    std::vector<Square> found = squares_found_online(in);
    std::ranges::sort(found, {}, [](Square each) { return std::pair(each.length, each.start); });
    CHECK((found == squares_found(text)));
  }
  const Text noise = random_text(20'000, 1);
  MemorySource in(noise);
  CHECK(error_of([&] { squares_found_online(in, {.memory = 100 * KiB}); }) == ErrorCode::memory_limit);
  TricklingText huge({});
  huge.claimed_size = 2 * GiB;
  CHECK(error_of([&] { squares_found_online(huge); }) == ErrorCode::memory_limit);
}

TEST_CASE("common squares are those of the first text that every other contains", "[squares]") {
  const std::vector<NamedText> texts = texts_with_squares(150, 40);
  size_t common = 0;
  for (size_t first = 0; first < texts.size(); ++first) {
    CAPTURE(texts[first].name);
    const Text& text = texts[first].text;
    std::vector<Square> expected = squares_by_brute_force(text);
    std::vector<Text> others;
    // The second of them continues the first, so squares reach across the border where two are joined.
    const auto middle = text.begin() + static_cast<ptrdiff_t>(text.size() / 2);
    for (const Text& other : {Text(middle, text.end()) + Text(text.begin(), middle), Text(middle, text.end()),
                              texts[(first + 2) % texts.size()].text}) {
      others.push_back(other);
      std::deque<MemorySource> opened;
      std::vector<Source*> sources;
      sources.reserve(others.size());
      for (const Text& each : others) sources.push_back(&opened.emplace_back(each));
      Buffer stored;
      stored.write(text);
      std::erase_if(expected, [&](Square square) {
        return text_of(other).find(text_of(text).substr(square.start, square.length)) ==
               std::string_view::npos;
      });
      std::vector<Square> found;
      find_common_squares(std::move(stored), sources, {}, [&](Square square) { found.push_back(square); });
      CHECK(found == expected);
    }
    common += expected.size();
  }
  CHECK(common > 100);
}

TEST_CASE("runs agree with brute force", "[runs]") {
  for (const auto& [name, text] : texts_with_squares(600, 60)) {
    CAPTURE(name);
    std::vector<Repetition> found;
    find_runs(text, {.threads = 2}, [&](Repetition run) { found.push_back(run); });
    CHECK(found == runs_by_brute_force(text));
  }
}

TEST_CASE("the MAST agrees with brute force", "[mast]") {
  for (const auto& [name, text] : texts_with_squares(100, 50)) {
    CAPTURE(name);
    std::vector<MastNode> found;
    for_each_mast_node(text, {}, [&](const MastNode& node) { found.push_back(node); });
    CHECK(found == mast_by_brute_force(text));
  }
}

}  // namespace refrain::test
