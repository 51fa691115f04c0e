// The phrases of lcpcomp (Dinklage, Fischer, Köppl, Löbel and Sadakane, "Compression with the tudocomp
// framework", 3.2). Each position may copy what it shares with the next smaller suffix. The longest
// such copy is taken, the leftmost on a tie; the copies that start inside it are dropped, those that
// run into it are cut short, and so on while one reaches the threshold. A copied byte always refers to
// a smaller suffix, so there are no cycles.
//
// The paper keeps the candidates in a heap or in buckets. A copy only affects those that it overlaps,
// so one scan finds the same phrases: O(n) time after sorting, in 2 n indices.
#pragma once

#include <vector>

#include "compressors/lz77/phrase_batcher.hpp"
#include "text/lcp.hpp"
#include "text/poll_intervals.hpp"

namespace refrain {

template <TextIndex Index>
class LongestFirst {
 public:
  LongestFirst(Bytes text, uint64_t threshold, const Context& context) : text_(text), threshold_(threshold) {
    const Phase phase(context, "suffix array");
    lengths_ = suffix_array<Index>(text, context);
    context.poll();
    sources_ = preceding_suffixes<Index>(lengths_.span());
    compare_with_preceding<Index>(text, sources_.span(), lengths_.span());
  }

  void write(PhraseSink& out, const Context& context) {
    const Phase phase(context, "phrases");
    PhraseBatcher phrases(out);
    size_t written = 0;
    const auto write_symbols_to = [&](size_t end) {
      for (; written < end; ++written) phrases.add({.length = 1, .symbol = text_[written]});
    };
    for (size_t position = 0; position <= text_.size(); ++position) {
      if (position % quick_steps_per_poll == 0) context.poll();
      if (!rising_.empty() && rising_.back().end() == position) {
        for (settle(); !taken_.empty(); taken_.pop_back()) {
          write_symbols_to(taken_.back().start);
          phrases.add({.length = taken_.back().length, .source = sources_[written]});
          written = taken_.back().end();
        }
      }
      const size_t length = position < text_.size() ? lengths_[position] : 0;
      if (rising_.empty() ? length >= threshold_ : length > rising_.back().length) {
        rising_.push_back({.start = position, .length = length});
      }
    }
    write_symbols_to(text_.size());
    phrases.flush();
  }

 private:
  struct Candidate {
    size_t start;
    size_t length;

    [[nodiscard]] size_t end() const { return start + length; }
  };

  // No longer copy overlaps the last candidate, so it is taken. The other candidates are then decided from
  // right to left. A copy that starts later never ends earlier, so among the copies that are shortened, the
  // leftmost is the longest. It competes only with the candidate before it.
  void settle() {
    taken_.push_back(rising_.back());
    rising_.pop_back();
    while (!rising_.empty()) {
      const size_t wall = taken_.back().start;
      size_t cut_start = wall;
      for (; !rising_.empty() && rising_.back().end() >= wall; rising_.pop_back())
        cut_start = rising_.back().start;
      if (rising_.empty() || wall - cut_start > rising_.back().length) {
        take_between(cut_start, wall);
      } else {
        take_between(rising_.back().end(), wall);
        taken_.push_back(rising_.back());
        rising_.pop_back();
      }
    }
  }

  void take_between(size_t start, size_t end) {
    if (end - start >= threshold_) taken_.push_back({.start = start, .length = end - start});
  }

  Bytes text_;
  uint64_t threshold_;
  // PLCP and Φ.
  LargeArray<Index> lengths_;
  LargeArray<Index> sources_;
  // The undecided candidates. Each starts inside the one before, and is longer.
  std::vector<Candidate> rising_;
  // From right to left.
  std::vector<Candidate> taken_;
};

}  // namespace refrain
