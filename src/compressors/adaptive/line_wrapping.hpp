// Joins the lines of text that was wrapped at a fixed width, so that a phrase has the same bytes wherever it
// stood on the page. The decoder wraps the text again by the same rule: a line ends where the next word does
// not fit. Both directions take linear time, and restore any input. See docs/formats/unwrap.md.
#pragma once

#include <optional>
#include <string_view>

#include "io/buffer.hpp"

namespace refrain::unwrap {

inline constexpr size_t max_width = 255;
/// How many bytes of joined text past a position decide how the text before that position is wrapped: the
/// rest of a line, its line break, and the indent and first word of the next line.
inline constexpr size_t lookahead = 4 * max_width;

struct Layout {
  /// The most bytes in a line, without its line break. From 1 to max_width.
  size_t width;
  bool crlf;

  [[nodiscard]] std::string_view line_break() const { return crlf ? "\r\n" : "\n"; }
  /// The byte that ends a line.
  [[nodiscard]] char mark() const { return line_break().front(); }
};

/// The layout that explains most line breaks inside sentences, if it explains enough of them.
std::optional<Layout> find_layout(Bytes plain);

struct Joined {
  Buffer text;
  /// For each line that is wider than the layout, how many lines were joined since the last such line.
  Buffer long_lines;
};

Joined join_lines(Bytes plain, Layout layout);

/// Undoes join_lines() in place, for at least the first `wanted` bytes. `joined` starts as far before the end
/// of `plain` as the joined text is long, and may be cut off after `wanted + lookahead` bytes.
void wrap_lines(Bytes joined, Bytes long_lines, Layout layout, MutableBytes plain, size_t wanted);

}  // namespace refrain::unwrap
