// Reads the string of a truncated HSP tree, and compares two of them (Köppl's thesis, lemmas 4.25 and
// 4.32). Nodes of one surname are passed without being opened. As equal strings are parsed alike but for
// O(1) nodes on each height, a comparison opens O(log n) nodes and reads O(1) leaves. Its answer does not
// depend on that: a name stands for one string.
#pragma once

#include "text/hsp/dictionary.hpp"

namespace refrain::hsp {

struct Comparison {
  /// Of the common prefix.
  uint64_t length = 0;
  /// Whether the first string is the smaller.
  bool less = false;
};

class Cursor {
 public:
  explicit Cursor(Place place) : node_(place.root), offset_(place.offset) {}

  /// The bytes from here to the end of a leaf.
  Bytes bytes();
  /// By at most the size of bytes().
  void advance(uint64_t count);

  /// Of the next `limit` bytes, which both must have. Neither can be used afterwards.
  static Comparison compare(Cursor& a, Cursor& b, uint64_t limit);

 private:
  void descend();
  [[nodiscard]] uint64_t rest() const { return node_->length - offset_; }

  /// It moves down only on demand.
  const Node* node_;
  uint64_t offset_;
  /// The subtrees to the right, the nearest last: two at most for each height.
  std::array<const Node*, 128> pending_{};
  size_t pending_count_ = 0;
};

}  // namespace refrain::hsp
