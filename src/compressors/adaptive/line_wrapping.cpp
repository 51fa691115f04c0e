#include "compressors/adaptive/line_wrapping.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>

#include "compressors/adaptive/data_kind.hpp"
#include "io/byte_reader.hpp"

namespace refrain::unwrap {
namespace {

using Text = std::string_view;

// Few words are longer. A line that ends further from the margin tells nothing about wrapping.
constexpr size_t long_word = 16;

size_t indent_of(Text text) { return std::min(text.find_first_not_of(' '), text.size()); }

// The length of the first word, but at most `limit`.
size_t word_size(Text text, char mark, size_t limit) {
  text = text.substr(0, limit);
  return static_cast<size_t>(std::ranges::find_if(text, [=](char c) { return c == ' ' || c == mark; }) -
                             text.begin());
}

// The indent of the line at the start of `next`, if its first word would not have fit at the end of `line`.
std::optional<size_t> forced_indent(Layout layout, Text line, Text next) {
  if (line.size() > layout.width || line.size() + long_word < layout.width) return std::nullopt;
  // Joining a blank line would change its indent, by which the decoder judges the line before it.
  if (indent_of(line) == line.size()) return std::nullopt;
  const size_t indent = indent_of(next.substr(0, layout.width));
  const size_t too_long = std::max<size_t>(layout.width - line.size(), 1);
  if (indent == layout.width || word_size(next.substr(indent), layout.mark(), too_long) < too_long)
    return std::nullopt;
  return indent;
}

// Predicts the indent of a paragraph's second line from the start of its first, such as "  1." or "  - ".
class HangingIndents {
 public:
  uint8_t& after(Text line) {
    const size_t indent = indent_of(line);
    auto key = static_cast<uint32_t>(indent);
    for (const char c : line.substr(indent, 2)) key = (key << 8) | static_cast<uint8_t>(c);
    return indents_[key * 2654435761U >> 18];
  }

 private:
  std::array<uint8_t, 1 << 14> indents_{};
};

// The joined text lies at the end of the plain bytes, which never overtake it.
class Wrapper {
 public:
  Wrapper(Layout layout, Bytes long_lines, MutableBytes plain, Text joined)
      : layout_(layout),
        long_lines_(long_lines),
        plain_(plain),
        joined_(joined),
        spare_(static_cast<size_t>(joined.data() - text_of(plain).data())) {
    await_long_line();
  }

  void restore(size_t wanted) {
    while (size_ < wanted) {
      const size_t room = layout_.width - running_indent_.value_or(0);
      const size_t end = joined_.substr(0, room + 1).find(layout_.mark());
      if (end != Text::npos || joined_.size() <= room) {
        keep_line(std::min(end, joined_.size()));
      } else if (joins_left_ && (*joins_left_)-- == 0) {
        keep_line(std::min(joined_.find(layout_.mark()), joined_.size()));
        await_long_line();
      } else {
        break_line(joined_.rfind(' ', room));
      }
    }
    if (wanted == plain_.size() && joins_left_) throw_misfit();
  }

 private:
  [[noreturn]] static void throw_misfit() { throw_corrupt("the wrapped lines do not fit their block"); }

  void await_long_line() {
    joins_left_ = long_lines_.at_end() ? std::nullopt : std::optional(long_lines_.varint());
  }

  // Returns the bytes in their new place.
  Text move(size_t count) {
    const MutableBytes moved = plain_.subspan(std::exchange(size_, size_ + count), count);
    std::memmove(moved.data(), joined_.data(), count);
    joined_.remove_prefix(count);
    return text_of(moved);
  }

  void keep_line(size_t size) {
    if (joined_.empty()) throw_misfit();
    const bool breaks = joined_.substr(size).starts_with(layout_.line_break());
    const Text line =
        move(std::min(size + (breaks ? layout_.line_break().size() : 1), joined_.size())).substr(0, size);
    if (breaks && !running_indent_) {
      if (const auto indent = forced_indent(layout_, line, joined_))
        hanging_.after(line) = static_cast<uint8_t>(*indent);
    }
    running_indent_.reset();
  }

  void break_line(size_t size) {
    if (size == Text::npos) throw_misfit();
    const Text line = move(size);
    joined_.remove_prefix(1);
    if (!running_indent_) running_indent_ = hanging_.after(line);
    const Text line_break = layout_.line_break();
    const size_t added = line_break.size() + *running_indent_;
    if (added - 1 > spare_) throw_misfit();
    spare_ -= added - 1;
    const MutableBytes gap = plain_.subspan(std::exchange(size_, size_ + added), added);
    std::ranges::fill(gap, ' ');
    std::ranges::copy(line_break, gap.begin());
  }

  Layout layout_;
  Cursor long_lines_;
  MutableBytes plain_;
  Text joined_;   // the part that is still to be wrapped
  size_t spare_;  // the bytes between the wrapped text and that part
  size_t size_ = 0;
  std::optional<uint64_t> joins_left_;  // before the next long line
  HangingIndents hanging_;
  std::optional<size_t> running_indent_;
};

}  // namespace

std::optional<Layout> find_layout(Bytes plain) {
  // Narrower lines are lists, not prose.
  constexpr size_t min_width = 40;
  // A joined line saves about one byte, and a line past the margin costs as much. That weight is doubled
  // because source code has a few long lines at every width.
  constexpr int long_line_cost = 2;
  // What each width saves, at first as the difference from the width before.
  std::array<int, max_width + 1> gains{};
  int lines = 0;
  int crlf_lines = 0;
  for_each_stretch(plain, [&](Bytes stretch) {
    Text text = text_of(stretch);
    text.remove_prefix(text.find('\n') + 1);
    for (size_t end = 0; (end = text.find('\n')) != Text::npos; ++lines) {
      const bool crlf = text.substr(0, end).ends_with('\r');
      const size_t used = crlf ? end - 1 : end;
      crlf_lines += crlf ? 1 : 0;
      text.remove_prefix(end + 1);
      gains[0] -= long_line_cost;
      if (used > max_width) continue;
      gains[used] += long_line_cost;
      const Text next = text.substr(indent_of(text));
      const size_t word = word_size(next, '\n', long_word);
      if (word == 0 || word == long_word || next[0] < 'a' || next[0] > 'z' || used + word >= max_width)
        continue;
      ++gains[used];
      --gains[used + word + 1];
    }
  });
  std::partial_sum(gains.begin(), gains.end(), gains.begin());
  const auto best = std::max_element(gains.begin() + min_width, gains.end());
  // For each line, wrapped prose gains a fifth or more, and source code a few hundredths.
  if (10 * *best <= lines) return std::nullopt;
  return Layout{.width = static_cast<size_t>(best - gains.begin()), .crlf = 2 * crlf_lines > lines};
}

Joined join_lines(Bytes plain, Layout layout) {
  const Text text = text_of(plain);
  Joined joined;
  joined.text.reserve(text.size());
  HangingIndents hanging;
  uint64_t joins = 0;
  size_t written = 0;
  bool in_paragraph = false;  // whether the line was joined to the one before
  size_t predicted_indent = 0;
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find(layout.mark(), start), text.size());
    const Text line = text.substr(start, end - start);
    if (line.size() > layout.width) write_varint(joined.long_lines, std::exchange(joins, 0));
    const bool breaks = text.substr(end).starts_with(layout.line_break());
    start = end + (breaks ? layout.line_break().size() : 1);
    const auto indent = breaks ? forced_indent(layout, line, text.substr(start)) : std::nullopt;
    if (indent && !in_paragraph)
      predicted_indent = std::exchange(hanging.after(line), static_cast<uint8_t>(*indent));
    in_paragraph = indent == predicted_indent;
    if (!in_paragraph) continue;
    joined.text.write(plain.subspan(written, end - written));
    joined.text.push_back(' ');
    written = start + predicted_indent;
    ++joins;
  }
  joined.text.write(plain.subspan(written));
  return joined;
}

void wrap_lines(Bytes joined, Bytes long_lines, Layout layout, MutableBytes plain, size_t wanted) {
  Wrapper(layout, long_lines, plain, text_of(joined)).restore(wanted);
}

}  // namespace refrain::unwrap
