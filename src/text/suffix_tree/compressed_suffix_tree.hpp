// The compressed suffix tree (Fischer, I, Köppl and Sadakane, 2.2.2): the topology and Ψ, in
// n lg σ + O(n) bits.
//
// sdsl's cst_sada would hold a whole suffix array while it is
// built, write files and refuse zero bytes. As in the article there is no LCP array: long string depths are
// found by walking along Ψ.
#pragma once

#include "text/suffix_tree/suffix_tree.hpp"

namespace refrain {

class CompressedSuffixTree final : public SuffixTree {
 public:
  CompressedSuffixTree(Bytes text, const Context& context);
  ~CompressedSuffixTree() override;

  /// The peak, if the caller takes `working` bytes besides once the tree is built.
  static uint64_t memory(uint64_t text_size, uint64_t working);

  void leaf_ranks(uint64_t first, std::span<uint64_t> ranks) const override;

 private:
  class Psi;

  [[nodiscard]] uint64_t shared(uint64_t rank, uint64_t position, uint64_t limit) const override;

  // The ranks of evenly spaced positions, from which walks along Ψ run side by side.
  PackedIntegers rank_samples_;
  std::unique_ptr<Psi> psi_;
};

}  // namespace refrain
