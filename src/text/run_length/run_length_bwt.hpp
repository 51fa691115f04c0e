// LF, Psi and backward search on the r runs of a BWT (Kempa, 3.1 and 3.2), in O(log r) time for each
// step. The search also keeps track of one suffix, as the r-index does, so that locating needs no other.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "text/run_length/block_directory.hpp"
#include "text/run_length/sampled_runs.hpp"

namespace refrain {

struct RowRange {
  uint64_t begin = 0, end = 0;

  [[nodiscard]] uint64_t size() const { return end - begin; }
};

/// The result of a backward search.
struct MatchedRows {
  RowRange rows;
  /// The suffix of the last of the rows starts `steps` bytes before that of `run_end`, which ends a run.
  uint64_t run_end = 0, steps = 0;
};

template <TextIndex Index>
class RunLengthBwt {
 public:
  static constexpr uint64_t bytes_per_run = 4 * sizeof(Index);

  /// run_at(i) gives the row after the last of a run, and its symbol. Neighbours may have the same symbol.
  template <typename RunAt>
  RunLengthBwt(size_t runs, const RunAt& run_at) : rows_(run_at(runs - 1).first), moves_(runs + 1) {
    for (size_t i = 0; i < runs; ++i) ++symbol_starts_[slot(run_at(i).second) + 1];
    std::partial_sum(symbol_starts_.begin(), symbol_starts_.end(), symbol_starts_.begin());
    auto cursors = symbol_starts_;
    Index row = 0;
    for (size_t i = 0; i < runs; ++i) {
      const auto [end_row, symbol] = run_at(i);
      moves_[cursors[slot(symbol)]++] = {.source = row, .target = end_row - row};
      row = end_row;
    }
    // So far each target is the length of its run.
    row = 0;
    for (Move& move : moves_) row += std::exchange(move.target, row);
    index_symbols();
  }

  [[nodiscard]] uint64_t rows() const { return rows_; }

  /// How many rows have a smaller symbol, or have this one and lie before `row`, which may be rows(). With
  /// the row's own symbol, this is LF.
  [[nodiscard]] uint64_t prepend(BwtSymbol symbol, uint64_t row) const {
    const size_t first = symbol_starts_[slot(symbol)];
    const size_t earlier = row == 0 ? 0 : by_symbol_[slot(symbol)].count_up_to(row - 1);
    return earlier == 0 ? moves_[first].target : follow(first + earlier - 1, row);
  }

  [[nodiscard]] uint64_t psi(uint64_t row) const {
    const Move& move = *(std::ranges::upper_bound(moves_, row, {}, &Move::target) - 1);
    return move.source + (row - move.target);
  }

  /// The rows whose suffixes start with the pattern, by backward search.
  [[nodiscard]] MatchedRows search(Bytes pattern) const {
    MatchedRows match{.rows = {.begin = 0, .end = rows()}, .run_end = rows() - 1};
    for (size_t i = pattern.size(); i-- > 0;) {
      const auto [begin, end] = match.rows;
      const size_t earlier = by_symbol_[slot(pattern[i])].count_up_to(end - 1);
      if (earlier == 0) return {};
      const size_t run = symbol_starts_[slot(pattern[i])] + earlier - 1;
      const auto [source, target] = moves_[run];
      // In a repetitive text the rows soon lie within one run, which saves the second search.
      match.rows = {.begin = begin >= source ? follow(run, begin) : prepend(pattern[i], begin),
                    .end = follow(run, end)};
      if (match.rows.size() == 0) return {};
      if (const uint64_t past_run = source + (moves_[run + 1].target - target); past_run < end) {
        match.run_end = past_run - 1;
        match.steps = 0;
      }
      ++match.steps;
    }
    return match;
  }

 private:
  /// The first row of a run, and where LF takes it.
  struct Move {
    Index source, target;
  };
  using Directory = BlockDirectory<Index, Move, &Move::source>;
  // The sentinel and the bytes.
  static constexpr size_t symbols = 257;

  static size_t slot(BwtSymbol symbol) { return static_cast<size_t>(symbol - bwt_sentinel); }

  // Where LF takes a row of this run. Rows after the run go to the end of its image.
  [[nodiscard]] uint64_t follow(size_t run, uint64_t row) const {
    return std::min<uint64_t>(moves_[run].target + (row - moves_[run].source), moves_[run + 1].target);
  }

  void index_symbols() {
    const auto count_of = [&](size_t i) { return symbol_starts_[i + 1] - symbol_starts_[i]; };
    size_t size = 0;
    for (size_t i = 0; i < symbols; ++i) size += Directory::table_size(count_of(i), rows_);
    tables_.resize(size);
    std::span<Index> free = tables_.span();
    for (size_t i = 0; i < symbols; ++i) {
      const std::span<Index> table = free.first(Directory::table_size(count_of(i), rows_));
      by_symbol_[i] = Directory(moves_.span().subspan(symbol_starts_[i], count_of(i)), rows_, table);
      free = free.subspan(table.size());
    }
  }

  uint64_t rows_;
  /// The runs sorted by symbol, then by row, and one more whose target is rows().
  LargeArray<Move> moves_;
  std::array<size_t, symbols + 1> symbol_starts_{};
  std::array<Directory, symbols> by_symbol_;
  LargeArray<Index> tables_;
};

}  // namespace refrain
