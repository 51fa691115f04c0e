// An exact index of short patterns, in place of the table of all patterns in Lemma 3.1.1 of Nalbach's
// thesis, which for bytes could reach a length of two. The first occurrence of a short string cannot
// lie inside a copy, so only the stretches that the known copies leave open are indexed.
//
// Their positions are split by one byte after another, as in a radix sort that keeps text order and
// stops at `reach` bytes. When a position becomes the first of its group, the first of the group that
// it came from is its best source. Only that source is kept, not the order. A group that hardly
// shrinks from one byte to the next is split along one of its windows instead, many bytes at a time,
// and one with few distinct bytes is split by up to eight at once.
// For k open bytes: O(k reach) time at worst, and 5 k bytes, with 9 more for each occurrence of the
// symbols being worked on.
#pragma once

#include "compressors/sss/known_copies.hpp"
#include "text/lce_index.hpp"

namespace refrain::sss {

class ShortFactors {
 public:
  /// `index` and `copies` must outlive it. `reach` is at least 2.
  ShortFactors(const LceIndex& index, const KnownCopies& copies, uint64_t reach, const Context& context);

  [[nodiscard]] uint64_t reach() const { return reach_; }
  [[nodiscard]] uint64_t memory() const;

  /// The longest previous factor if that is shorter than reach(), else one at least that long.
  [[nodiscard]] Factor at(uint64_t position) const;

 private:
  void find_sources(Bytes joined, const Context& context);

  const LceIndex& index_;
  const KnownCopies& copies_;
  uint64_t reach_;
  std::vector<Stretch> stretches_;
  /// Where each stretch starts when they are joined, each with the bytes that its last window needs.
  std::vector<uint32_t> offsets_;
  /// For each joined offset, that of its source plus one. It is 0 if there is none, or if a known copy has
  /// `reach` bytes left there.
  LargeArray<uint32_t> sources_;
};

}  // namespace refrain::sss
