// The HSP tree of a whole text that stays as it is: its LCE queries (Köppl's thesis, 4.3.3), and its grammar
// (4.3.2). It is built in O(n log n) time, and takes 64 bytes for each distinct node.
#pragma once

#include <functional>

#include "text/hsp/dictionary.hpp"

namespace refrain::hsp {

class TextTree {
 public:
  /// Leaves of this height, which have about 1000 bytes, make the tree small and leave queries as fast.
  static constexpr unsigned tall_leaves = 8;

  /// `text` must outlive this. Leaves have 2^leaf_height to 3^leaf_height bytes.
  TextTree(Bytes text, unsigned leaf_height, const Context& context);

  /// Positions are at most the size of the text. Safe on any number of threads.
  [[nodiscard]] uint64_t lce(uint64_t i, uint64_t j) const;

  /// Null for the empty text.
  [[nodiscard]] const Node* root() const { return root_; }
  /// More than any Node::serial.
  [[nodiscard]] uint64_t nodes() const { return dictionary_.size(); }
  [[nodiscard]] uint64_t memory() const { return space_.bytes_outside() + (search_trees_ * sizeof(Node*)); }

 private:
  uint64_t size_;
  size_t search_trees_;
  TextSpace space_;
  Dictionary dictionary_;
  const Node* root_ = nullptr;
};

/// Symbols below this are bytes, and the others are rules.
inline constexpr uint64_t first_rule = 256;

/// Reports the distinct nodes of the full tree as rules of two or three symbols. They are numbered from
/// first_rule on, each after those that it uses, and the last expands to the text. A text of one byte has a
/// rule of one symbol, and the empty text has none.
void for_each_rule(Bytes text, const Context& context,
                   const std::function<void(uint64_t rule, std::span<const uint64_t> symbols)>& report);

}  // namespace refrain::hsp
