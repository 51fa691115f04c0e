// Builds and merges truncated HSP trees (Köppl's thesis, lemmas 4.29 and 4.31, corollary 4.38).
//
// A merge parses the bytes around the seam down from the lowest height, and then O(1) nodes on each height
// above the leaves, and the ends of runs that cross the seam. That is O(3^eta) bytes besides the gap and
// O(log n) look-ups. A long string is appended piece by piece, which bounds the working space.
//
// The thesis changes two whole trees in place, and protects the text at their ends for the leaves that a
// merge makes. Here the old trees stay valid, since other intervals refer to them; a merge may start and
// end anywhere within them; and a new leaf at a seam gets a copy of its bytes in the recycled text.
#pragma once

#include "text/hsp/flank.hpp"
#include "text/hsp/parsing.hpp"

namespace refrain::hsp {

class TreeBuilder {
 public:
  /// Leaves have the height `leaf_height` (eta) in the full tree, from 1 to LeafCutter::max_height.
  TreeBuilder(Dictionary& dictionary, unsigned leaf_height, size_t piece_size, const Context& context);

  /// The working space, for strings of up to `size` bytes.
  static uint64_t memory(uint64_t size, unsigned leaf_height, size_t piece_size);

  /// The tree of what comes before `left`, then `gap`, then what follows `right`; not all are empty.
  /// Leaves point into `gap`, so it must never change.
  const Node* merge(Place left, Bytes gap, Place right);

 private:
  /// Most of a long run is left out of a parse, and put back at the first cut from `at` on.
  struct Omission {
    size_t at = 0;
    NodeString::Repeat repeat{};
  };

  const Node* merge_piece(Place left_end, Bytes gap, Place right_begin);
  NodeString parse_leaves(Flank& left, Bytes gap, Flank& right);
  NodeString parse_parents(const NodeString& before, const NodeString& nodes, const NodeString& after);

  Dictionary& dictionary_;
  unsigned leaf_height_;
  size_t piece_size_;
  Context context_;
  LeafCutter leaf_cutter_;
  BlockCutter block_cutter_;
  std::vector<uint8_t> bytes_;
};

}  // namespace refrain::hsp
