// A file read as DNA or RNA, plain or FASTA, with the way back from its bases to its bytes.
//
// Line breaks are left out. A, C, G and T or U count in either case. Any other byte keeps its place and
// pairs with nothing. A line that starts with > becomes one such byte, and starts a new record.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "analysis/regularities/gapped/gapped.hpp"
#include "io/pages.hpp"
#include "text/suffix_array.hpp"

namespace refrain {

inline constexpr uint8_t unpaired_base_code = 4;

inline constexpr std::array<uint8_t, 256> hairpin_base_codes = [] {
  std::array<uint8_t, 256> codes{};
  codes.fill(unpaired_base_code);
  codes['A'] = codes['a'] = 0;
  codes['C'] = codes['c'] = 1;
  codes['G'] = codes['g'] = 2;
  codes['T'] = codes['t'] = codes['U'] = codes['u'] = 3;
  return codes;
}();

constexpr bool ends_sequence_line(uint8_t byte) { return byte == '\n' || byte == '\r'; }

class BaseSequence {
 public:
  /// The codes of two bases that pair differ in exactly these bits.
  static constexpr uint8_t flip = 3;

  explicit BaseSequence(Bytes file)
      : codes_(file.size()), starts_(divide_up(file.size(), 64)), lines_(count_line_breaks(file) + 1) {
    const MutableBytes codes = codes_.span();
    size_t size = 0;
    size_t lines = 0;
    uint64_t record = 0;
    for (size_t offset = 0; offset < file.size(); ++offset) {
      if (ends_sequence_line(file[offset])) continue;
      const size_t start = size;
      const bool is_header = file[offset] == '>';
      record += is_header ? 1 : 0;
      starts_[start / 64].bits |= uint64_t{1} << (start % 64);
      lines_[lines++] = {offset - start, record};
      for (; offset < file.size() && !ends_sequence_line(file[offset]); ++offset) {
        codes[size++] = hairpin_base_codes[file[offset]];
      }
      if (is_header) size = start + 1;
    }
    codes_.resize(size);
    uint64_t before = 0;
    for (LineStarts& starts : starts_) {
      starts.before = before;
      before += static_cast<uint64_t>(std::popcount(starts.bits));
    }
  }

  static uint64_t memory(uint64_t file_size, uint64_t line_breaks) {
    return file_size + (divide_up(file_size, 64) * sizeof(LineStarts)) + ((line_breaks + 1) * sizeof(Line)) +
           huge_page_slack(3, file_size);
  }

  static uint64_t count_line_breaks(Bytes file) {
    return static_cast<uint64_t>(
        std::ranges::count_if(file, [](uint8_t byte) { return ends_sequence_line(byte); }));
  }

  [[nodiscard]] Bytes codes() const { return codes_.span(); }

  /// Turns positions in codes() into offsets in the file, and returns the pairs within one record.
  [[nodiscard]] std::span<GappedPair> locate(std::span<GappedPair> pairs) const {
    size_t kept = 0;
    for (const GappedPair pair : pairs) {
      const Line& left = line_of(pair.left);
      const Line& right = line_of(pair.right);
      if (left.record == right.record) {
        pairs[kept++] = {pair.left + left.skipped, pair.right + right.skipped, pair.arm};
      }
    }
    return pairs.first(kept);
  }

 private:
  struct Line {
    /// The bytes of the file that were left out before it.
    uint64_t skipped;
    uint64_t record;
  };
  /// For 64 codes.
  struct LineStarts {
    uint64_t bits;
    uint64_t before;
  };

  [[nodiscard]] const Line& line_of(uint64_t position) const {
    const LineStarts& starts = starts_[position / 64];
    return lines_[starts.before +
                  static_cast<uint64_t>(std::popcount(starts.bits << (63 - (position % 64)))) - 1];
  }

  LargeArray<uint8_t> codes_;
  LargeArray<LineStarts> starts_;
  LargeArray<Line> lines_;
};

}  // namespace refrain
