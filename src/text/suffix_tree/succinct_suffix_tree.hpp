// The succinct suffix tree (Fischer, I, Köppl and Sadakane, 2.2.3): the topology, the inverse suffix
// array in n lg n bits (X), and shortcuts on its cycles in ε n lg n bits (Y), which give an entry of the
// suffix array in O(1/ε) expected time. X holds the suffix array first, which is then inverted in place.
//
// Two departures. The shortcuts start at hashed indices, not evenly along each cycle, so they need no
// bit vector and can be found side by side. And instead of the LCP array and its range minima, string depths
// are compared in the text, as none asked for exceeds a phrase. Short ones are stored, unless the tree knows
// the extreme suffixes, whose match gives the depth anyway.
#pragma once

#include <optional>

#include "text/suffix_tree/suffix_tree.hpp"

namespace refrain {

enum class Extreme { earliest, latest };
class ExtremeSuffixes;

class SuccinctSuffixTree final : public SuffixTree {
 public:
  /// `epsilon` is at most 1. With `extreme`, extreme_leaf() works, and string_depth() does not.
  SuccinctSuffixTree(Bytes text, double epsilon, std::optional<Extreme> extreme, const Context& context);
  ~SuccinctSuffixTree() override;

  /// The peak, if the caller takes `working` bytes besides once the tree is built.
  static uint64_t memory(uint64_t text_size, double epsilon, bool with_extreme, uint64_t working);

  void leaf_ranks(uint64_t first, std::span<uint64_t> ranks) const override;

  [[nodiscard]] uint64_t rank_of(uint64_t position) const { return ranks_[position]; }
  [[nodiscard]] uint64_t position_of(uint64_t rank) const;
  /// Replaces each rank with position_of() it, several times as fast.
  void locate(std::span<uint64_t> ranks) const;
  /// The rank of the earliest or latest suffix at or below a node.
  [[nodiscard]] uint64_t extreme_leaf(TreeTopology::Node node) const;

  /// Hand over X and Y so that they can be overwritten. After take_ranks(), leaf_ranks() and rank_of() no
  /// longer work. After either, string_depth() and finding positions no longer work. The topology stays
  /// valid.
  PackedIntegers take_ranks() { return std::move(ranks_); }
  /// The entries are zero, and wide enough for positions.
  PackedIntegers take_shortcuts();

 private:
  [[nodiscard]] uint64_t shared(uint64_t rank, uint64_t position, uint64_t limit) const override;

  // In the permutation `ranks_`, the position of a rank is its predecessor on their cycle. The search follows
  // the cycle forwards to the first shortcut, which jumps back to a point before the rank, and continues from
  // there.
  struct Search {
    uint64_t rank = 0;
    uint64_t index = 0;
    bool took_shortcut = false;
  };
  /// Takes one step, unless the index is the position. Returns whether it is.
  bool advance(Search& search) const;

  // One index in each group of `spacing_` has a shortcut.
  [[nodiscard]] uint64_t marked_in(uint64_t group) const;
  void invert_and_lay_shortcuts(const Context& context);

  uint64_t spacing_;
  PackedIntegers ranks_;
  // For each marked index, the group of the marked one before it on its cycle of `ranks_`.
  PackedIntegers shortcuts_;
  std::unique_ptr<ExtremeSuffixes> extremes_;
};

}  // namespace refrain
