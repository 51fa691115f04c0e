#include "text/hsp/cursor.hpp"

#include "simd/compare.hpp"

namespace refrain::hsp {

void Cursor::descend() {
  const auto children = node_->children();
  size_t chosen = 0;
  for (; chosen + 1 < children.size() && offset_ >= children[chosen]->length; ++chosen) {
    offset_ -= children[chosen]->length;
  }
  for (size_t i = children.size() - 1; i > chosen; --i) pending_[pending_count_++] = children[i];
  node_ = children[chosen];
}

Bytes Cursor::bytes() {
  while (!node_->is_leaf()) descend();
  return node_->bytes().subspan(offset_);
}

void Cursor::advance(uint64_t count) {
  offset_ += count;
  if (offset_ < node_->length || pending_count_ == 0) return;
  node_ = pending_[--pending_count_];
  offset_ = 0;
}

Comparison Cursor::compare(Cursor& a, Cursor& b, uint64_t limit) {
  for (uint64_t length = 0; length < limit;) {
    const Node& first = *a.node_;
    const Node& second = *b.node_;
    const uint64_t step = std::min({a.rest(), b.rest(), limit - length});
    const uint64_t shift = std::max(a.offset_, b.offset_) - std::min(a.offset_, b.offset_);
    if (first.surname != second.surname || shift % first.surname->length != 0) {
      if (!first.is_leaf() || !second.is_leaf()) {
        // Opening the longer one never passes a node that both have at this place.
        (second.is_leaf() || (!first.is_leaf() && first.length >= second.length) ? a : b).descend();
        continue;
      }
      const size_t equal = simd::common_prefix(a.bytes().first(step), b.bytes());
      if (equal < step) return {length + equal, a.bytes()[equal] < b.bytes()[equal]};
    }
    a.advance(step);
    b.advance(step);
    length += step;
  }
  return {limit};
}

}  // namespace refrain::hsp
