// Telling DNA from other text.
#pragma once

#include <optional>

#include "io/buffer.hpp"
#include "simd/byte_set.hpp"

namespace refrain::dna {

inline constexpr uint8_t lower_case_bit = 0x20;

constexpr uint8_t one_if(bool condition) { return condition ? 1 : 0; }

/// 1 for an upper-case A, C, G or T, else 0.
constexpr uint8_t base_flag(uint8_t byte) {
  return one_if((byte & 0xFD) == 'A') | one_if(byte == 'G') | one_if(byte == 'T');
}

/// The length of the run of bases at the start.
inline size_t leading_bases(Bytes bytes) {
  static constexpr simd::ByteSet bases(base_flag);
  return simd::count_leading(bytes, bases);
}

inline bool all_bases(Bytes bytes) { return leading_bases(bytes) == bytes.size(); }

struct Line {
  /// Without the line break.
  Bytes content;
  /// 0 at the end of the data, 1 for LF, 2 for CR LF.
  uint8_t break_size;
};

/// Takes the first line off `rest`, which is not empty.
Line take_line(Bytes& rest);

/// The symbols that an alignment has where a sequence has no base.
constexpr bool is_gap(uint8_t byte) { return byte == '-' || byte == '.'; }

/// 1 for A, C, G, T, U and N in either case, else 0.
constexpr uint8_t letter_flag(uint8_t byte) {
  const auto upper = static_cast<uint8_t>(byte & ~lower_case_bit);
  return base_flag(upper) | one_if(upper == 'N') | one_if(upper == 'U');
}

/// Like take_line(), but only for a line of such letters and gaps that has a line break. That is nearly every
/// line of a record.
inline std::optional<Line> take_clean_line(Bytes& rest) {
  static constexpr simd::ByteSet clean([](uint8_t byte) { return letter_flag(byte) != 0 || is_gap(byte); });
  const size_t size = simd::count_leading(rest, clean);
  const std::string_view after = text_of(rest.subspan(size));
  const uint8_t break_size = after.starts_with("\r\n") ? 2 : one_if(after.starts_with('\n'));
  if (break_size == 0) return std::nullopt;
  return Line{.content = std::exchange(rest, rest.subspan(size + break_size)).first(size),
              .break_size = break_size};
}

/// Whether at least three quarters of a line are A, C, G, T, U or N in either case, or gaps. Outside a
/// record it must also be long and hold bases, since short words and rules of dashes would pass too.
bool is_sequence(Bytes line, bool in_record);

/// Whether lines of sequence make up at least a third of the data.
bool looks_like_fasta(Bytes data);

/// Whether a few kilobytes of the data, or much of a small piece, look like sequence. It reads only
/// about one byte in a thousand of other data.
bool holds_sequence(Bytes data);

/// Whether a few glances find only upper-case bases, with at most some gaps among them.
bool looks_like_bases(Bytes data);

/// Appends the A, C, G and T in either case that lie outside headers, in upper case. This translates a
/// reference, and so is part of the format. `in_header` carries over to the next piece.
void append_bases(Bytes fasta, bool u_is_t, bool& in_header, Buffer& bases);

}  // namespace refrain::dna
