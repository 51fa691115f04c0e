// Finds long repeats at any distance, in expected linear time and within the memory of its table.
//
// It follows the idea of Nalbach's thesis (4.2.2): cover the text with long copies found through
// content-synchronized samples, and leave the gaps to another compressor. It departs from it in
// sorting no suffixes. A hash table of samples proposes sources instead.
//
// The input is matched in rounds of a few chunks, which are cut into slices. The two looks of a round
// are parallel:
//
//  1. A first look at each slice finds its long copies, in the table as the earlier rounds left it. Inside a
//     copy nothing is hashed.
//  2. The samples outside those copies go into the table, in order. That gives them their
//     candidates, from this round too.
//  3. A second look at each slice tries those, and the diagonals on which the slice before it ended.
//
// Rounds and slices depend only on the settings and on the position, and so the matches do not depend on
// threads.
#pragma once

#include <vector>

#include "io/object_pool.hpp"
#include "longrange/match/slice_matcher.hpp"

namespace refrain::longrange {

/// The matches of each slice of a round.
using RoundMatches = std::vector<std::vector<Match>>;

class Matcher {
 public:
  /// The most chunks in a round.
  static size_t round_chunks(const Settings& settings);
  /// For an input of `size` bytes, besides the table.
  static uint64_t memory(const Settings& settings, uint64_t size);
  /// Where copies cover under a sixteenth, finding fewer of them changes the size but little.
  static bool repeats_are_rare(uint64_t covered, uint64_t size) { return covered < size / 16; }

  Matcher(const Settings& settings, const History& history, const Context& context);

  /// Makes text from before the input findable. With `thinly` it is sampled as where repeats are rare.
  void index(Material material, Bytes text, uint64_t position, bool thinly = false);
  /// Call it once, after the last index().
  void begin_input(uint64_t position);
  /// Matches the next round. The chunks lie in the history's ring.
  RoundMatches match(std::span<const FilteredChunk> chunks);

 private:
  // Text that waits to be indexed, and lies within one slice.
  struct Waiting {
    Material material;
    uint64_t position;
    uint64_t spacing;
    size_t offset;
    size_t size;
  };

  std::vector<SliceOfChunk> cut_into_slices(std::span<const FilteredChunk> chunks);
  void index_waiting();
  void adapt_spacings(std::span<const SliceOfChunk> slices, const RoundMatches& matches);

  const Settings& settings_;
  const Context& context_;
  SampleIndex index_;
  ObjectPool<SliceMatcher> workers_;
  // One for each slice of a round.
  std::vector<SliceSamples> samples_;
  RoundMatches first_matches_;

  std::vector<Waiting> waiting_;
  Buffer waiting_text_;

  uint64_t position_ = 0;
  Spacings spacings_{};
  // The last matches of the round before.
  std::vector<Match> latest_;
};

}  // namespace refrain::longrange
