// A decoder of valid `runs` blocks that follows docs/formats/runs.md, one number at a time.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <map>

#include "io/byte_reader.hpp"
#include "support/texts.hpp"

namespace refrain::test {

class DocumentedRunDecoder {
 public:
  explicit DocumentedRunDecoder(Bytes block) : words_(block.subspan(65)), latest_(block[64]) {
    std::vector<unsigned> made;
    for (unsigned depth = 3; depth > 0; --depth) {
      std::vector<unsigned> list;
      for (unsigned byte = 0; byte < 256; ++byte) {
        if (((block[byte / 4] >> (2 * (byte % 4))) & 3U) == depth) list.push_back(byte);
      }
      list.insert(list.end(), made.begin(), made.end());
      made.clear();
      for (size_t i = 0; i < list.size(); ++i) {
        if (i % 16 == 0) {
          made.push_back(256 + static_cast<unsigned>(nodes_.size()));
          nodes_.emplace_back();
        }
        nodes_.back().below.push_back(list[i]);
        nodes_.back().base[i % 16] = 1U << 29;
      }
    }
    offset_ = next_word() << 32;
    offset_ += next_word();
  }

  Text decode(size_t size) {
    Text plain;
    Node& root = nodes_.back();
    while (plain.size() < size) {
      const unsigned symbol = choose(8, all(1U << 29),
                                     {{vector({0}), 4},
                                      {vector({1, level(7 * mean_[latest_])}), 3},
                                      {vector({2, level(recent_ + 2560), last_[latest_]}), 4},
                                      {vector({3, length1_, length2_, latest_ == earliest_ ? 1U : 0U}), 4},
                                      {vector({4, latest_}), 3}});
      unsigned target = root.below.at(branch_of(root));
      const unsigned length = symbol < 7 ? symbol + 1 : 7 + number();
      plain.insert(plain.end(), length, static_cast<uint8_t>(latest_));
      const auto high_bit = static_cast<unsigned>(31 - std::countl_zero(length));
      const unsigned log = (256 * high_bit) + (256 * length >> high_bit) - 256;
      const auto top = std::ranges::find_if(root.below, [&](unsigned child) { return holds_latest(child); });
      count(root, static_cast<unsigned>(top - root.below.begin()), 2048 * (128 + std::min(log, 1536U)),
            {2, 5, 8});
      mean_[latest_] += shifted(log - mean_[latest_], 3);
      last_[latest_] = symbol;
      length2_ = std::exchange(length1_, symbol);
      while (target >= 256) {
        Node& node = nodes_[target - 256];
        const unsigned branch = branch_of(node);
        count(node, branch, 3U << 18, {1, 4, 7});
        target = node.below.at(branch);
      }
      earliest_ = std::exchange(earlier_, std::exchange(latest_, target));
    }
    words_.expect_end();
    return plain;
  }

 private:
  // Unsigned, so that they wrap around.
  using Vector = std::array<uint32_t, 16>;
  struct Term {
    Vector& vector;
    int shift;
  };

  static Vector all(uint32_t value) {
    Vector same{};
    same.fill(value);
    return same;
  }
  static uint32_t shifted(uint32_t value, int bits) {
    return static_cast<uint32_t>(static_cast<int32_t>(value) >> bits);
  }
  static unsigned level(unsigned value) { return std::min(value >> 8, 15U); }

  struct Node {
    // A byte, or 256 plus the number of a node.
    std::vector<unsigned> below;
    std::array<Vector, 3> counts{all(0), all(0), all(127)};
    Vector slope = all(10U << 20);
    Vector base = all((1U << 29) - (20U << 23));
    std::map<unsigned, Vector> a, b;
  };

  uint64_t next_word() { return load<uint32_t>(words_.take(4)); }
  // The key is the number of a table, and then the indexes.
  Vector& vector(const std::array<unsigned, 4>& key) { return tables_[key]; }

  [[nodiscard]] bool holds_latest(unsigned target) const {
    if (target < 256) return target == latest_;
    return std::ranges::any_of(nodes_[target - 256].below,
                               [&](unsigned child) { return holds_latest(child); });
  }

  // Adds the terms to the score, and lets them learn.
  unsigned choose(unsigned symbols, Vector score, std::initializer_list<Term> terms) {
    std::array<float, 16> weight{};
    std::array<float, 8> t{};
    for (unsigned s = 0; s < symbols; ++s) {
      for (const Term& term : terms) score[s] += term.vector[s];
      weight[s] = std::bit_cast<float>((score[s] % (1U << 30)) + (1U << 28));
      t[s * 8 / symbols] += weight[s];
    }
    const float scale = 1048544.0F / (((t[0] + t[4]) + (t[2] + t[6])) + ((t[1] + t[5]) + (t[3] + t[7])));
    const auto share = [&](unsigned s) { return static_cast<uint32_t>(weight[s] * scale); };
    const uint64_t width = range_ >> 20;
    unsigned x = 0;
    for (; x + 1 < symbols && offset_ / width > share(x); ++x) offset_ -= width * (share(x) + 1);
    range_ = width * (share(x) + 1);
    if (range_ >> 32 == 0) {
      range_ <<= 32;
      offset_ = (offset_ << 32) + next_word();
    }
    for (unsigned s = 0; s < symbols; ++s) {
      error_[s] = (s == x ? 1U << 20 : 0) - share(s);
      for (const Term& term : terms) term.vector[s] += shifted(error_[s], term.shift);
    }
    return x;
  }

  unsigned branch_of(Node& node) {
    Vector frequency{};
    Vector score{};
    for (unsigned s = 0; s < 16; ++s) {
      const auto sum = static_cast<float>(node.counts[0][s] + node.counts[1][s] + node.counts[2][s]);
      frequency[s] = (std::bit_cast<uint32_t>(sum) >> 15) - 36736;
      score[s] = shifted(node.slope[s], 9) * frequency[s];
      if (s < node.below.size() && node.below[s] == latest_) score[s] -= 20U << 23;
    }
    const unsigned x = choose(16, score, {{node.base, 3}, {node.a[latest_], 1}, {node.b[earlier_], 2}});
    for (unsigned s = 0; s < 16; ++s) node.slope[s] += shifted(shifted(error_[s], 3) * frequency[s], 9);
    recent_ = frequency[x];
    return x;
  }

  static void count(Node& node, unsigned x, uint32_t amount, const std::array<int, 3>& shifts) {
    const std::array<uint32_t, 3> amounts{amount, 65536, 1024};
    for (size_t i = 0; i < 3; ++i) {
      for (uint32_t& value : node.counts[i]) value -= value >> shifts[i];
      node.counts[i][x] += amounts[i];
    }
  }

  unsigned number() {
    exponent_ =
        choose(16, all(1U << 29),
               {{vector({5}), 1}, {vector({6, level(2 * mean_[latest_])}), 2}, {vector({7, exponent_}), 2}});
    unsigned value = 1;
    for (unsigned done = 0; done < exponent_; done += 4) {
      const unsigned values = 1U << std::min(exponent_ - done, 4U);
      const unsigned x =
          choose(16, all(1U << 29), {{vector({8, ((16 * value) + exponent_) * 2654435761U >> 22}), 0}});
      value = (value * values) + (x % values);
    }
    return value;
  }

  Cursor words_;
  uint64_t offset_ = 0;
  uint64_t range_ = ~uint64_t{0};
  std::vector<Node> nodes_;
  std::map<std::array<unsigned, 4>, Vector> tables_;
  Vector error_{};
  unsigned latest_, earlier_ = 0, earliest_ = 0, length1_ = 0, length2_ = 0, recent_ = 0, exponent_ = 0;
  std::array<unsigned, 256> mean_{}, last_{};
};

}  // namespace refrain::test
