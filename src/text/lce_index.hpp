// Longest common extensions: how many bytes the suffixes at two positions share (Nalbach's thesis,
// 2.8). A query compares at most 3 tau bytes, or up to 384 if tau is small; past that, both suffixes reach a
// sample at the same offset and the sparse LCP array knows the rest, or they are periodic and the shorter run
// decides. Answers are exact, whatever the hashes do. About 56 / tau bytes for each byte of text.
#pragma once

#include <compare>

#include "text/range_minimum.hpp"
#include "text/sparse_suffix_array.hpp"

namespace refrain {

/// Queries are safe on any number of threads. Their positions are from 0 to the size of the text.
class LceIndex {
 public:
  /// `text` must outlive the index. Throws ErrorCode::memory_limit as soon as it turns out to have
  /// too many samples for context.memory, which does not count the text.
  LceIndex(Bytes text, Sampling sampling, const Context& context);
  /// Takes over the samples of `text`, which still have their fingerprints.
  LceIndex(Bytes text, SynchronizingSet samples, const Context& context);

  /// The peak while it is built, for the expected number of samples.
  static uint64_t memory(uint64_t text_size, uint64_t tau);
  /// What it holds now.
  [[nodiscard]] uint64_t memory() const;

  [[nodiscard]] uint64_t lce(uint64_t i, uint64_t j) const;
  /// The order of two suffixes; a suffix comes before those that it is a prefix of.
  [[nodiscard]] std::strong_ordering compare(uint64_t i, uint64_t j) const;
  /// Sorts positions by their suffixes, in 16 more bytes for each.
  void sort_suffixes(std::span<uint64_t> positions, const Context& context) const;

  [[nodiscard]] Bytes text() const { return text_; }
  [[nodiscard]] const SynchronizingSet& samples() const { return samples_; }
  [[nodiscard]] const SparseSuffixArray& sorted_samples() const { return sorted_; }
  /// The extension of the samples with two different ranks.
  [[nodiscard]] uint64_t lce_of_ranks(size_t a, size_t b) const {
    return least_lcp_.minimum(std::min(a, b) + 1, std::max(a, b) + 1);
  }

 private:
  /// After `length` equal bytes, two suffixes reach samples with these ranks; or, if the ranks are
  /// equal, they differ or one ends.
  struct Alignment {
    uint64_t length = 0;
    uint32_t first_rank = 0, second_rank = 0;
  };
  [[nodiscard]] Alignment align(uint64_t i, uint64_t j) const;

  Bytes text_;
  SynchronizingSet samples_;
  SparseSuffixArray sorted_;
  RangeMinimum<uint64_t> least_lcp_;
};

}  // namespace refrain
