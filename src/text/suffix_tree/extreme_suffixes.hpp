// Which suffix in a range of ranks starts first, or last, in the text: a range minimum structure
// on the suffix array in 2 n + o(n) bits that does not need the array (Fischer and Heun).
//
// The parentheses are a tree with a node for each suffix, in preorder, below the nearest one before it
// that is more extreme. The most extreme suffix of a range is then the last of its highest nodes.
// sdsl's rmq_succinct_sct is the same, but can only be built from a whole array.
#pragma once

#include "text/counted_bits.hpp"
#include "text/suffix_array.hpp"
#include "text/suffix_tree/sdsl_parts.hpp"

namespace refrain {

class ExtremeSuffixes {
 public:
  ExtremeSuffixes(uint64_t text_size, bool earliest)
      : text_size_(text_size),
        earliest_(earliest),
        parentheses_(large_bit_vector(2 * (text_size + 2))),
        open_values_(std::make_unique<RisingStack>(text_size)) {
    // A root above all suffixes.
    parentheses_[written_++] = true;
  }

  // For each byte, 2 bits of parentheses and 1.125 bits for the stack that builds them.
  static constexpr uint64_t memory(uint64_t text_size) { return text_size * 25 / 64; }

  /// Takes all sorted suffixes, before finish().
  void add(std::span<const SortedSuffix> suffixes) {
    for (const SortedSuffix& suffix : suffixes) {
      const uint64_t value = earliest_ ? suffix.position : text_size_ - suffix.position;
      for (; !open_values_->empty() && open_values_->top() > value; open_values_->pop()) ++written_;
      open_values_->push(value);
      parentheses_[written_++] = true;
    }
    added_ += suffixes.size();
    // The stack is freed at once, because finish() may be called much later.
    if (added_ > text_size_) open_values_.reset();
  }

  void finish() {
    excess_ = std::make_unique<ParenthesesSupport>(&parentheses_);
    openings_ = BitSelector<BitPattern::one>(words_of(parentheses_));
  }

  /// The rank of the extreme suffix among those from `first` to `last`, both included.
  [[nodiscard]] uint64_t among(uint64_t first, uint64_t last) const {
    if (first == last) return first;
    return openings_.rank(excess_->rmq(openings_.select(first + 1) - 1, openings_.select(last + 1) - 1) + 1) -
           1;
  }

 private:
  uint64_t text_size_;
  bool earliest_;
  sdsl::bit_vector parentheses_;
  uint64_t written_ = 0, added_ = 0;
  std::unique_ptr<RisingStack> open_values_;
  std::unique_ptr<ParenthesesSupport> excess_;
  BitSelector<BitPattern::one> openings_;
};

}  // namespace refrain
