// The index behind RunLengthIndex: a run-length BWT for backward search, and a run-length suffix array.
//
// Both rest on one list of pieces. A piece is a run of the BWT, or a part of a long one, and has an anchor of
// the suffix array at its last row. docs/formats/index.md describes the file.
#pragma once

#include <variant>

#include "text/run_length/run_length_suffix_array.hpp"

namespace refrain {

/// Safe on any number of threads. It exists for both types of index.
template <TextIndex Index>
class SavedIndex {
 public:
  using SuffixArray = RunLengthSuffixArray<Index, PhiShift<Index>>;

  static SavedIndex build(Bytes text, const Context& context);
  /// `symbols` has one for each anchor of `suffixes`, which refers to `shifts`.
  SavedIndex(LargeArray<BwtSymbol> symbols, LargeArray<PhiShift<Index>> shifts, SuffixArray suffixes);

  /// The most that an index holds.
  static uint64_t memory(uint64_t pieces, uint64_t runs);
  [[nodiscard]] uint64_t memory() const { return memory(symbols_.size(), shifts_.size()); }

  [[nodiscard]] std::span<const RowAnchor<Index>> anchors() const { return suffixes_.anchors(); }
  [[nodiscard]] std::span<const BwtSymbol> symbols() const { return symbols_.span(); }
  /// One for each run.
  [[nodiscard]] std::span<const PhiShift<Index>> shifts() const { return shifts_.span(); }
  [[nodiscard]] const RunLengthBwt<Index>& bwt() const { return bwt_; }

  [[nodiscard]] BwtSymbol symbol_of(uint64_t row) const { return symbols_[suffixes_.anchor_from(row)]; }
  [[nodiscard]] uint64_t position_of(uint64_t row) const;
  /// Passes on the positions of the rows, in rising order.
  void locate(const MatchedRows& match, const Context& context, const BatchUse<uint64_t>& use) const;

 private:
  LargeArray<BwtSymbol> symbols_;
  LargeArray<PhiShift<Index>> shifts_;
  SuffixArray suffixes_;
  RunLengthBwt<Index> bwt_;
};

/// With the narrowest index that serves its text.
using AnySavedIndex = std::variant<SavedIndex<uint32_t>, SavedIndex<uint64_t>>;

void write_index_file(const AnySavedIndex& index, Sink& out);

/// Reads to the end of `in`. Whatever that holds, no query on the result leaves its arrays.
AnySavedIndex read_index_file(Source& in, const Context& context);

[[noreturn]] void throw_damaged_index(const std::string& cause);

}  // namespace refrain
