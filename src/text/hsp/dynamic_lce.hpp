// Longest common extensions that get faster as repeats become known, in the space of the text itself
// (Köppl's thesis, 4.4.1 and 4.5.2).
//
// The text is covered by LCE intervals, each at least g bytes long and 2 g from the next, and each a part
// of the string of a truncated HSP tree. Of two equal stretches that are not covered yet, one is parsed
// and stays as it is, for the leaves to point to; the other refers to the same tree, and its bytes become
// the memory in which trees are built. Covered text is only ever read through its tree.
//
// Within one interval on each side a query takes t_query = O(log n + 3^eta). Covering c bytes takes
// O(c (eta + log n)) and O(c / g) merges of t_merge = O((3^eta + log n) log n) each. The words
// outside the text are O(1) for each call of cover() that finds something new.
//
// The thesis lets eta and g grow with log n; they are constants here, chosen for 64-bit words. It uses
// one threshold for intervals and gaps, and makes shorter intervals for a moment. With gaps of 2 g those
// are never needed. Its rule 2 is rule 1 on the part that is covered, rule 3 on the rest, and a merge.
#pragma once

#include <map>

#include "text/hsp/cursor.hpp"
#include "text/hsp/tree_builder.hpp"

namespace refrain::hsp {

/// Tests lower these, so that small texts take every path.
struct Tuning {
  /// eta. A leaf has 2^eta to 3^eta bytes.
  unsigned leaf_height = 8;
  /// g. Below this, comparing bytes is as fast as a query.
  uint64_t least_interval = 64 * KiB;
  /// How many bytes are parsed at a time. It bounds the working space, and is long compared with a seam.
  size_t piece_size = 128 * KiB;
};

class DynamicLce {
 public:
  /// The text is scrambled until this is destroyed.
  DynamicLce(MutableBytes text, const Tuning& tuning, const Context& context);

  /// The working space.
  static uint64_t memory(uint64_t text_size, const Tuning& tuning);

  /// Of two different suffixes. One is less than those that it is a prefix of.
  [[nodiscard]] Comparison compare(uint64_t i, uint64_t j) const;
  /// What the text had at `position`.
  void read(uint64_t position, MutableBytes out) const;
  /// Takes note that the `length` bytes at `i` and at `j` are equal. Each stretch is then within one
  /// interval, but for less than 2 g bytes at either end. After an exception, only destroy the object.
  void cover(uint64_t i, uint64_t j, uint64_t length);

  [[nodiscard]] size_t interval_count() const { return intervals_.size(); }

 private:
  /// The text from some position to the next end or start of an interval.
  struct Stretch {
    uint64_t length = 0;
    /// No root if it is not covered.
    Place place;
  };
  using Intervals = std::map<uint64_t, Stretch>;

  [[nodiscard]] Stretch stretch_at(uint64_t position) const;
  void refer(uint64_t target, uint64_t source, Stretch stretch);
  void build(uint64_t source, uint64_t target, uint64_t length);
  void build_periodic(uint64_t begin, uint64_t period, uint64_t length);
  void merge_around(uint64_t position);
  void merge_with_next(Intervals::iterator interval);

  Bytes text_;
  uint64_t least_interval_;
  TextSpace space_;
  Dictionary dictionary_{space_};
  TreeBuilder builder_;
  /// By their starts (L).
  Intervals intervals_;
};

}  // namespace refrain::hsp
